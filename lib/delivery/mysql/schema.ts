import { escape, escapeId } from 'mysql2';
import type { DayAddress } from '../../results/layout.js';
import { OUTPUT_COLUMNS, OUTPUT_TABLES, type OutputColumn } from '../../results/tables.js';
import type { RuleSetName } from '../../scoring/rules.js';

const RULES_TABLE = 'score_rules';
const RULES_COLUMNS: readonly OutputColumn[] = [
  ...OUTPUT_COLUMNS.account_compliance_summary.slice(0, 2),
  { name: 'rules', kind: 'text', longest: 16, comment: '採点ルール / The rule set of that day' },
];

/** Without strict mode MySQL would cut a value short, and only warn. Escapes need backslashes to work. */
export const SESSION_SETTINGS = "SET SESSION sql_mode = 'STRICT_ALL_TABLES'";

export const CREATE_TABLES: readonly string[] = [
  'SET NAMES utf8mb4',
  ...OUTPUT_TABLES.map((table) => createTable(table, OUTPUT_COLUMNS[table])),
  createTable(RULES_TABLE, RULES_COLUMNS),
];

/** The job date as a DATETIME. MySQL refuses the `Z` that the files have. */
export function dayValue({ date }: DayAddress): string {
  return `${date} 00:00:00`;
}

export function deleteDay(table: string, day: DayAddress): string {
  return `DELETE FROM ${escapeId(table)} WHERE company_id = ${escape(day.company)} AND cf_processed_time = ${escape(dayValue(day))}`;
}

/** Comes first in a day's transaction, so that two loads of one day queue on this row. */
export function recordDay(day: DayAddress, rules: RuleSetName): string {
  const values = [day.company, dayValue(day), rules].map((value) => escape(value)).join(', ');
  return `INSERT INTO ${escapeId(RULES_TABLE)} VALUES (${values}) ON DUPLICATE KEY UPDATE rules = ${escape(rules)}`;
}

function createTable(table: string, columns: readonly OutputColumn[]): string {
  const key = columns
    .filter(({ kind }) => kind === 'key' || kind === 'time')
    .map(({ name }) => escapeId(name));
  const lines = [
    ...columns.map(
      (column) => `${escapeId(column.name)} ${typeOf(column)} COMMENT ${escape(column.comment)}`,
    ),
    `PRIMARY KEY (${key.join(', ')})`,
  ];
  // A binary collation, because ids that differ in case only are different rows.
  return `CREATE TABLE IF NOT EXISTS ${escapeId(table)} (\n  ${lines.join(',\n  ')}\n) ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE utf8mb4_bin`;
}

function typeOf(column: OutputColumn): string {
  switch (column.kind) {
    case 'key':
    case 'text':
      return `VARCHAR(${column.longest}) NOT NULL`;
    case 'score':
      return `DECIMAL(${column.decimals + 3}, ${column.decimals}) NULL`;
    case 'time':
      return 'DATETIME NOT NULL';
    case 'count':
      return 'INT UNSIGNED NOT NULL';
    case 'json':
      return 'JSON NOT NULL';
  }
}
