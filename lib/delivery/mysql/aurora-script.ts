import { escape, escapeId } from 'mysql2';
import { InputError } from '../../errors.js';
import type { PublishedDay } from '../../results/days/published-day.js';
import { fileColumns, type OutputColumn, type OutputTable } from '../../results/tables.js';
import { dayValue, deleteDay, openingStatements } from './schema.js';

/** The transaction with which Aurora loads a day itself. `s3Url` is where the store's root is on S3. */
export async function auroraStatements(day: PublishedDay, s3Url: string): Promise<string[]> {
  const statements = ['START TRANSACTION', ...(await openingStatements(day))];
  for (const table of day.outputTables) {
    statements.push(deleteDay(table, day));
    // One FILE each: with PREFIX, only the first file's header would be skipped.
    for (const part of day.tables.get(table)?.parts ?? []) {
      if (part.key.endsWith('.gz')) {
        throw new InputError(
          `Aurora cannot read gzip, and ${day.store.url(part.key)} is gzipped. Publish with --compression none (on AWS, the setting compression: 'none'), or load with --mysql`,
        );
      }
      const escapedBy = (await day.hasBackslashes(part)) ? '\\' : '';
      statements.push(loadFile(`${s3Url.replace(/\/$/, '')}/${part.key}`, table, day, escapedBy));
    }
  }
  return [...statements, 'COMMIT'];
}

function loadFile(url: string, table: OutputTable, day: PublishedDay, escapedBy: string): string {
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
    String.raw`FIELDS TERMINATED BY ',' OPTIONALLY ENCLOSED BY '"' ESCAPED BY ${escape(escapedBy)} LINES TERMINATED BY '\n' IGNORE 1 LINES`,
    `(${columns.map(({ name }) => `@${name}`).join(', ')})`,
    `SET ${assignments.join(', ')}`,
  ].join('\n  ');
}

function valueOf({ name, kind }: OutputColumn, day: PublishedDay): string {
  if (kind === 'time') return escape(dayValue(day));
  if (kind === 'score') return `NULLIF(@${name}, '')`;
  if (kind === 'flag') return `(@${name} = 'true')`;
  // LOAD DATA reads the bare word NULL as no value.
  return kind === 'key' || kind === 'longKey' || kind === 'text' ? `COALESCE(@${name}, 'NULL')` : `@${name}`;
}
