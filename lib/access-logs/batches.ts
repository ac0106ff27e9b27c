import { z } from 'zod';
import { type StoredFile, storedFile } from '../storage/input-file.js';
import type { ObjectStore } from '../storage/object-store.js';

/** About a million lines, which makes Parquet files of a good size and takes a Lambda about a minute. */
export const BATCH_TEXT_BYTES = 512 * 1024 * 1024;
const MOST_FILES_PER_BATCH = 5_000;
const USUAL_COMPRESSION = 8;

/** How much text a file is likely to hold. Only the size of batches depends on the guess. */
export function textBytesOf({ key, size }: StoredFile): number {
  return /\.(t?gz|zst|xz|bz2|zip|parquet)$/i.test(key) ? size * USUAL_COMPRESSION : size;
}

/** Keeps the files in order, so that a batch spans few days and so gives few files. */
export function intoBatches(files: readonly StoredFile[], mostBytes = BATCH_TEXT_BYTES): StoredFile[][] {
  const batches: StoredFile[][] = [];
  let bytes = 0;
  for (const file of files) {
    const current = batches.at(-1);
    bytes += textBytesOf(file);
    if (current && bytes <= mostBytes && current.length < MOST_FILES_PER_BATCH) {
      current.push(file);
    } else {
      batches.push([file]);
      bytes = textBytesOf(file);
    }
  }
  return batches;
}

/** A batch in a form that can be handed to another thread or Lambda. Its keys are relative to the source's store. */
export const batchSpecSchema = z.object({
  type: z.string().optional(),
  resourceName: z.string().optional(),
  objects: z.array(
    z.object({ key: z.string(), size: z.number(), version: z.string(), modified: z.coerce.date() }),
  ),
});
export type BatchSpec = z.infer<typeof batchSpecSchema>;

export function toBatchSpec(
  files: readonly StoredFile[],
  { type, resourceName }: Omit<BatchSpec, 'objects'>,
): BatchSpec {
  return {
    type,
    resourceName,
    objects: files.map(({ key, size, version, modified }) => ({ key, size, version, modified })),
  };
}

export function filesOfBatch({ objects }: BatchSpec, store: ObjectStore): StoredFile[] {
  return objects.map((object) => storedFile(store, object, false));
}
