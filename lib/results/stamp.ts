import { createHash } from 'node:crypto';

/** A short text that changes when the value does. */
export function stampOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 16);
}
