import { z } from 'zod';
import type { Day } from '../../days.js';
import { daySchema } from '../../validation.js';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const TIME_OF_DAY = /[T ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([AP]M|Z|UTC|[+-]\d\d:?\d\d)?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|\([日月火水木金土]\)|[日月火水木金土]曜日/i;
const REIWA_YEAR = /^(?:令和|R) ?(\d{1,2})(?!\d)/;
const YEAR_BEFORE_REIWA = 2018;
/** A spreadsheet counts days from 1900. */
const SERIAL_OF_1970 = 25_569;

export const dayCellSchema = z.string().transform((text, context): Day => {
  const day = dayInCell(text);
  if (day !== undefined) return day;
  context.addIssue(`${JSON.stringify(text.slice(0, 40))} is not one clear date; write it as YYYY-MM-DD`);
  return z.NEVER;
});

/** A date as a spreadsheet or a person wrote it. Undefined unless it can mean only one day, as `03/04/2026` cannot. */
export function dayInCell(cell: string): Day | undefined {
  const parts = cell
    .replace(TIME_OF_DAY, '')
    .replace(WEEKDAY, '')
    .replace(REIWA_YEAR, (_, year: string) => String(YEAR_BEFORE_REIWA + Number(year)))
    .replace(/(?<=\d)(st|nd|rd|th)\b/i, '')
    .replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
    .split(/[\s,./年月日-]+/)
    .filter(Boolean);
  const [first = '', second = '', third = ''] = parts;
  const readings = /^\d{4}$/.test(first)
    ? [dayOf(first, second, third)]
    : [dayOf(third, first, second), dayOf(third, second, first)];
  const days = new Set(readings.filter((day) => day !== undefined));
  return parts.length === 3 && days.size === 1 ? [...days][0] : undefined;
}

/**
 * A time as a program or a spreadsheet wrote it, as text that a query reads. Without a zone it is UTC. Undefined
 * unless it can mean only one moment.
 */
export function timeInCell(cell: string): string | undefined {
  if (/^\d{4}-\d\d-\d\d(T.+| \d\d:[\d:.]+ ?(Z|UTC|[+-][\d:]+)?)?$/.test(cell)) return cell;
  if (/^\d{10}(\d{3})?$/.test(cell)) return new Date(Number(cell.padEnd(13, '0'))).toISOString();
  if (/^[45]\d{4}([.,]\d+)?$/.test(cell))
    return new Date(
      Math.round((Number(cell.replace(',', '.')) - SERIAL_OF_1970) * 86_400) * 1_000,
    ).toISOString();
  const day = dayInCell(cell.replace(' @ ', ' '));
  const [, hour = '0', rest = ':00', half = '', zone = 'Z'] =
    /[T ](\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:([AP])M|Z|UTC|([+-]\d\d:?\d\d))?$/i.exec(cell) ?? [];
  const hours = half === '' ? Number(hour) : (Number(hour) % 12) + (half.toUpperCase() === 'P' ? 12 : 0);
  const time = new Date(`${day ?? ''}T${String(hours).padStart(2, '0')}${rest}${zone}`);
  return Number.isNaN(time.getTime()) ? undefined : time.toISOString();
}

function dayOf(year: string, month: string, day: string): Day | undefined {
  const named = MONTHS.findIndex((name) => month.length >= 3 && name.startsWith(month.toLowerCase()));
  const number = named < 0 ? month : String(named + 1);
  return daySchema.safeParse(`${year}-${number.padStart(2, '0')}-${day.padStart(2, '0')}`).data;
}
