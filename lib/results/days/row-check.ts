import { startOf } from '../../days.js';
import type { CsvRecord } from '../../storage/content/csv-reading.js';
import { jsonText } from '../../storage/content/json.js';
import { type DayAddress, isOwnPart } from '../layout.js';
import { fileColumns, isScoreTable, type OutputColumn, type StoredTable } from '../tables.js';
import type { PublishedPart } from './parts.js';

/** Says what is wrong with a row, if anything is. Rows count from 1. */
export type RowCheck = (record: CsvRecord, row: number) => string | undefined;

const COUNT = /^\d{1,10}$/;
/** What a spreadsheet makes of a long number. */
const ROUNDED_NUMBER = /^\d([.,]\d+)?E\+?\d+$/i;
const SHORT_NUMBER = /^\d{1,11}$/;
/** The Databricks job rounds in floating point, which can end one in the last place off. */
const SCORE_TOLERANCE = 0.011;

/** What can be told from a row alone. Of a listed part's control rows and resources, which are many, the hash tells more. */
export function rowCheck(day: DayAddress, table: StoredTable, { key, listed }: PublishedPart): RowCheck {
  const columns = fileColumns(table, day.layout);
  const isOwn = isOwnPart(key);
  return (record, row) => {
    const missing = row === 1 && columns.find(({ name }) => !(name in record));
    if (missing) return `it has no column ${missing.name}`;
    if (listed && (table === 'control_status' || !isScoreTable(table))) return undefined;
    const wrong = columns.find((column) => !isSound(column, record, day, isOwn));
    return wrong && `${wrong.name} cannot be ${JSON.stringify(record[wrong.name]?.slice(0, 40))}`;
  };
}

function isSound(
  { name, kind }: OutputColumn,
  record: CsvRecord,
  { company, date }: DayAddress,
  isOwn: boolean,
): boolean {
  const cell = record[name] ?? '';
  if (name === 'company_id') return cell === company;
  // hubscore gives an id its leading zeros back, and the Databricks job did not.
  if (name === 'account_id')
    return cell !== '' && !ROUNDED_NUMBER.test(cell) && !(isOwn && SHORT_NUMBER.test(cell));
  // Spark writes the time in its session's zone.
  if (kind === 'time') return cell.startsWith(date) || Date.parse(cell) === startOf(date).getTime();
  if (kind === 'count') return COUNT.test(cell);
  if (kind === 'json') return jsonText.safeParse(cell).success;
  if (kind !== 'score') return true;
  const exact = (100 * Number(record.total_passed)) / Number(record.total_rules);
  return (
    Number.isNaN(exact) || (cell !== '' && exact <= 100 && Math.abs(Number(cell) - exact) <= SCORE_TOLERANCE)
  );
}
