import { z } from 'zod';
import { addDays, type Day, daysIn } from '../../days.js';
import { type StoredFile, storedFile } from '../../storage/input-file.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { LOG_TYPES } from '../formats/known-formats.js';

export const lookbackDaysSchema = z.int().min(1).max(3660);

/** Where a service delivers logs. The date in the prefix is what keeps listing fast, whatever the history. */
export const logSourceSchema = z.strictObject({
  bucket: z.string(),
  prefix: z
    .string()
    .refine(
      (prefix) => ['{yyyy}', '{MM}', '{dd}'].every((part) => prefix.includes(part)),
      'must hold {yyyy}, {MM} and {dd}',
    ),
  type: z.enum(LOG_TYPES).optional(),
  resourceName: z.string().min(1).optional(),
});
export type LogSource = z.infer<typeof logSourceSchema>;

/** The files under the prefixes of the last days, and of tomorrow for servers that name files by local time. */
export async function listRecentFiles(
  bucket: ObjectStore,
  { prefix }: LogSource,
  today: Day,
  lookbackDays: number,
): Promise<StoredFile[]> {
  const files: StoredFile[][] = [];
  for (const day of daysIn({ first: addDays(today, -lookbackDays), last: addDays(today, 1) })) {
    const dated = prefix
      .replaceAll('{yyyy}', day.slice(0, 4))
      .replaceAll('{MM}', day.slice(5, 7))
      .replaceAll('{dd}', day.slice(8));
    files.push((await bucket.list(dated)).map((object) => storedFile(bucket, object, false)));
  }
  return files.flat();
}
