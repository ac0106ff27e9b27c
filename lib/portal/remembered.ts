import type { Clock } from '../days.js';

const REMEMBERED_MS = 60_000;

/** For a secret that every request needs, and that may be rotated. A failure is not remembered. */
export function remembered<T>(clock: Clock, read: () => Promise<T>): () => Promise<T> {
  let last: { readonly at: number; readonly value: T } | undefined;
  return async () => {
    const at = clock().getTime();
    if (last === undefined || at - last.at >= REMEMBERED_MS) last = { at, value: await read() };
    return last.value;
  };
}
