import { createHash } from 'node:crypto';
import { z } from 'zod';

export const FINGERPRINT_BYTES = 16 * 1024;

/** How far one text has been read: a plain or gzip file, or one entry of an archive. */
const positionSchema = z.object({
  lines: z.number(),
  /** The length and hash of its start, by which it is known again after it has grown or been renamed. */
  fingerprint: z.tuple([z.number(), z.string()]),
  /** The files that hold just its last line, if that had no line end yet and is not counted in `lines`. */
  tail: z.array(z.string()).optional(),
});
export type Position = z.infer<typeof positionSchema>;

export const markSchema = z.object({
  /** The version of the file that was read to its end, or null if there is more to read. */
  done: z.string().nullable(),
  /** By the entry's path within the file, which is empty for the file itself. */
  positions: z.record(z.string(), positionSchema),
});
export type Mark = z.infer<typeof markSchema>;

export function fingerprintOf(head: Buffer): Position['fingerprint'] {
  const start = head.subarray(0, FINGERPRINT_BYTES);
  return [start.length, createHash('sha256').update(start).digest('base64url').slice(0, 22)];
}

/** Whether a text that starts with `head` is the one that this position is in. */
export function continues({ fingerprint: [length, hash] }: Position, head: Buffer): boolean {
  return fingerprintOf(head.subarray(0, length))[1] === hash;
}
