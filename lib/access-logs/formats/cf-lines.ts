import Papa from 'papaparse';
import { BadLine, fieldName, type LineReader } from './log-format.js';

const DELIMITERS = [',', ' ', ';', '|'];
const ANY_DELIMITER = /[\s,;|]+/;
/** Standard logging v2 may put the epoch time and the distribution first. With tabs, the date is proof enough. */
const HEADERLESS =
  /^(\d{10}[\t, ;|]E[A-Z\d]+[\t, ;|])?\d{4}-\d\d-\d\d(?:(\t)\d\d:|([, ;|])[\d:]{8}\3[A-Z]{3}\d[\w-]*\3)/;
/** Without a header: the oldest lines end with the request id. */
const FEWEST_FIELDS = 15;

interface Layout {
  readonly length: number;
  /** Where each of the format's fields is in a line, or -1. */
  readonly positions: readonly number[];
}

export function isHeaderless(line: string): boolean {
  return HEADERLESS.test(line);
}

/** Standard logging v2 can write the field names without `#Fields:`. */
export function isBareHeader(line: string, fields: readonly string[]): boolean {
  if (!/^"?[a-z]/i.test(line)) return false;
  const names = namesIn(line.slice(0, 2000));
  const known = names.filter((name) => fields.includes(name));
  return known.length > 1 && known.length * 2 >= names.length && known.some((name) => /_|^distr/.test(name));
}

/** Reads lines into `fields`, of which the first `usual` are those of a file with no header, in order. */
export function delimitedReader(fields: readonly string[], usual: number): LineReader {
  const layoutOf = (names: readonly string[]): Layout => ({
    length: names.length,
    positions: fields.map((name) => names.indexOf(name)),
  });
  const plain = layoutOf(fields.slice(0, usual));
  const withLead = layoutOf(['timestamp', 'distributionid', ...fields.slice(0, usual)]);
  let header: Layout | undefined;
  return (line) => {
    if (line.startsWith('#Fields:') || isBareHeader(line, fields)) {
      header = layoutOf(namesIn(line.replace('#Fields:', '')));
      return undefined;
    }
    if (/^#(\w[\w-]*:|[^\t,;|]*$)/.test(line)) return undefined;
    if (header) {
      const values = valuesUnder(header, line);
      return header.positions.map((position) => values[position]);
    }
    const [, lead, , delimiter = '\t'] = HEADERLESS.exec(line) ?? [];
    const layout = lead === undefined ? plain : withLead;
    const values = split(line, delimiter);
    const fewest = delimiter === '\t' && lead === undefined ? FEWEST_FIELDS : layout.length;
    if (values.length < fewest) throw wrongCount(values.length, fewest);
    return layout.positions.map((position) => values[position]);
  };
}

/** No value holds a tab, so more of those are fields that were appended. More of another delimiter are a shift. */
function valuesUnder({ length }: Layout, line: string): string[] {
  const byTabs = line.split('\t');
  if (byTabs.length >= length) return byTabs;
  const attempts = byTabs.length > 1 ? [byTabs] : DELIMITERS.map((delimiter) => split(line, delimiter));
  const exact = attempts.find((values) => values.length === length);
  if (exact) return exact;
  throw wrongCount(Math.max(...attempts.map((values) => values.length)), length);
}

/** CloudFront encodes a value's spaces but not its commas or semicolons, as in `KHTML,%20like`. No value starts so. */
function split(line: string, delimiter: string): string[] {
  if (delimiter === '\t' || !line.includes(delimiter)) return line.split(delimiter);
  const parts = line.includes('"')
    ? (Papa.parse<string[]>(line, { delimiter }).data[0] ?? [])
    : line.split(delimiter);
  const values: string[] = [];
  for (const part of parts)
    values.push(part.startsWith('%20') ? (values.pop() ?? '') + delimiter + part : part);
  return values;
}

function namesIn(header: string): string[] {
  return header.replaceAll('"', '').trim().split(ANY_DELIMITER).map(fieldName);
}

function wrongCount(found: number, expected: number): BadLine {
  return new BadLine(`${found} fields, where ${expected} are expected`);
}
