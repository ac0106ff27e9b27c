import { escape, escapeId } from 'mysql2';
import { InputError } from '../../errors.js';
import type { PublishedDay } from '../../results/days/list.js';
import { recordedRules } from '../../results/days/record.js';
import { fileColumns, OUTPUT_TABLES, type OutputColumn, type OutputTable } from '../../results/tables.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { dayValue, deleteDay, recordDay, SESSION_SETTINGS } from './schema.js';

/** The statements with which Aurora loads these days itself. `s3Url` is where the store's root is on S3. */
export async function auroraScript(
  store: ObjectStore,
  days: readonly PublishedDay[],
  s3Url: string,
): Promise<string[]> {
  const statements = [SESSION_SETTINGS];
  for (const day of days) {
    statements.push('START TRANSACTION', recordDay(day, await recordedRules(store, day)));
    for (const table of OUTPUT_TABLES) {
      const parts = day.tables[table]?.parts;
      if (parts === undefined) continue;
      statements.push(deleteDay(table, day));
      // One FILE each: with PREFIX, only the first file's header would be skipped.
      for (const { key } of parts) {
        if (key.endsWith('.gz')) {
          throw new InputError(
            `Aurora cannot read gzip, and ${store.url(key)} is gzipped. Publish with --compression none (on AWS, the setting compression: 'none'), or load with --mysql`,
          );
        }
        statements.push(loadFile(`${s3Url.replace(/\/$/, '')}/${key}`, table, day));
      }
    }
    statements.push('COMMIT');
  }
  return statements;
}

function loadFile(url: string, table: OutputTable, day: PublishedDay): string {
  const columns = fileColumns(table, day.layout);
  const assignments = [
    `company_id = ${escape(day.company)}`,
    ...columns
      .filter(({ name }) => name !== 'company_id')
      .map((column) => `${escapeId(column.name)} = ${valueOf(column, day)}`),
  ];
  return [
    `LOAD DATA FROM S3 FILE ${escape(url)}`,
    `INTO TABLE ${escapeId(table)} CHARACTER SET utf8mb4`,
    String.raw`FIELDS TERMINATED BY ',' OPTIONALLY ENCLOSED BY '"' ESCAPED BY '' LINES TERMINATED BY '\n' IGNORE 1 LINES`,
    `(${columns.map(({ name }) => `@${name}`).join(', ')})`,
    `SET ${assignments.join(', ')}`,
  ].join('\n  ');
}

function valueOf({ name, kind }: OutputColumn, day: PublishedDay): string {
  if (kind === 'time') return escape(dayValue(day));
  if (kind === 'score') return `NULLIF(@${name}, '')`;
  // LOAD DATA reads the bare word NULL as no value.
  return kind === 'key' ? `COALESCE(@${name}, 'NULL')` : `@${name}`;
}
