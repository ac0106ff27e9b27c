import { z } from 'zod';
import type { RuleSetName } from '../../scoring/rules.js';
import { rulesSchema } from '../../scoring/schemas.js';
import { readJson, writeJson } from '../../storage/content/json.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { DayAddress } from '../layout.js';

const dayRecordSchema = z.object({ version: z.literal(1), rules: rulesSchema });

/** Outside the tables' folders, whose readers expect nothing but parts and the marker. */
function keyOf({ company, date, layout }: DayAddress): string {
  return `_days/${company}/${date}.${layout}.json`;
}

export function recordRules(store: ObjectStore, day: DayAddress, rules: RuleSetName): Promise<void> {
  const record: z.infer<typeof dayRecordSchema> = { version: 1, rules };
  return writeJson(store, keyOf(day), record);
}

/** A day without a record is one of the Databricks job's, which knew only the classic rules. */
export async function recordedRules(store: ObjectStore, day: DayAddress): Promise<RuleSetName> {
  if ((await store.stat(keyOf(day))) === undefined) return 'classic';
  return (await readJson(store, keyOf(day), dayRecordSchema)).rules;
}
