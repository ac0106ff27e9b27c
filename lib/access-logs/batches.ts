import { z } from 'zod';
import { type StoredFile, storedFile } from '../storage/input-file.js';
import type { ObjectStore } from '../storage/object-store.js';

/** A batch in a form that can be handed to another thread or Lambda. Its keys are relative to the source's store. */
export const batchSpecSchema = z.object({
  type: z.string().optional(),
  resourceName: z.string().optional(),
  objects: z.array(
    z.object({ key: z.string(), size: z.number(), version: z.string(), modified: z.coerce.date() }),
  ),
});
export type BatchSpec = z.infer<typeof batchSpecSchema>;

export function specOf(
  files: readonly StoredFile[],
  { type, resourceName }: Omit<BatchSpec, 'objects'>,
): BatchSpec {
  return {
    type,
    resourceName,
    objects: files.map(({ key, size, version, modified }) => ({ key, size, version, modified })),
  };
}

export function filesOf({ objects }: BatchSpec, store: ObjectStore): StoredFile[] {
  return objects.map((object) => storedFile(store, object, false));
}
