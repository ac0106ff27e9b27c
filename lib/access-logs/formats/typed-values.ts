import type { Value } from '../../engine/parquet/column-encoder.js';
import { BadLine, type LogColumn, type Text } from './log-format.js';
import { parseIsoTime } from './times.js';

const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const LARGEST_INT = 2 ** 31 - 1;
const EXACT_DIGITS = 15;
const ZERO = 48;
const POINT = 46;

/** A field as its column holds it. One that does not fit rejects the line, since the fields have likely shifted. */
export function typedValue({ name, type, none }: LogColumn, text: Text): Value {
  if (type === 'string') return text;
  if (text === undefined || text === '' || text === none) return undefined;
  if (type === 'timestamp') return parseIsoTime(text);
  const number = shortDecimal(text) ?? (DECIMAL.test(text) ? Number(text) : NaN);
  if (type === 'double' && Number.isFinite(number)) return number;
  if (type === 'int' && Number.isInteger(number) && Math.abs(number) <= LARGEST_INT) return number;
  if (type === 'bigint' && Number.isSafeInteger(Math.round(number))) return Math.round(number);
  if (type === 'bigint' && /^\d{1,19}$/.test(text) && BigInt(text) < 2n ** 63n) return BigInt(text);
  throw new BadLine(`${name} is not a number: "${text.slice(0, 40)}"`);
}

/** Nearly every number in a log is a few digits, which this reads several times as fast as `Number`, and as exactly. */
function shortDecimal(text: string): number | undefined {
  if (text.length > EXACT_DIGITS) return undefined;
  let digits = 0;
  let scale = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) {
      digits = digits * 10 + code - ZERO;
      scale *= 10;
    } else if (code === POINT && scale === 0 && at > 0 && at < text.length - 1) scale = 1;
    else return undefined;
  }
  return digits / (scale || 1);
}
