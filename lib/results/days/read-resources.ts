import { z } from 'zod';
import { type Ageing, type Deadlines, DEFAULT_DEADLINES } from '../../scoring/deadlines.js';
import type { FailingResource } from '../../scoring/failure.js';
import { failureSchema } from '../../scoring/schemas.js';
import { withoutFormulaGuard } from '../../storage/content/csv-writing.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { daySchema } from '../../validation.js';
import { dayFolder } from '../layout.js';
import type { PublishedDay } from './parts.js';
import { parseRows, readTable } from './read.js';

const rowSchema = failureSchema.extend({ suppressed: z.stringbool(), failing_since: daySchema });

export function hasResources(day: PublishedDay): boolean {
  return day.tables.has('failing_resources');
}

/** A day's `failing_resources`. Ids of accounts, regions and controls stay as `control_status` has them. */
export async function* readResources(
  store: ObjectStore,
  day: PublishedDay,
): AsyncIterable<FailingResource[]> {
  const where = store.url(dayFolder('failing_resources', day));
  for await (const records of readTable(store, day, 'failing_resources')) {
    const rows = parseRows(records, rowSchema, where);
    for (const row of rows) {
      row.resource_id = withoutFormulaGuard(row.resource_id);
      row.resource_type = withoutFormulaGuard(row.resource_type);
      row.account_name = withoutFormulaGuard(row.account_name);
      row.control_title = withoutFormulaGuard(row.control_title);
    }
    yield rows;
  }
}

/** What the day's ages go by: the deadlines that it was published with, but for those in `changes`. */
export function ageingOf({ date, record }: PublishedDay, changes: Partial<Deadlines> = {}): Ageing {
  const { since = date, first_days, deadlines = DEFAULT_DEADLINES } = record.resources ?? {};
  return { date, since, firstDays: new Map(first_days), deadlines: { ...deadlines, ...changes } };
}
