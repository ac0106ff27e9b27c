export const MOST_ENTRIES = 100_000;
export const MOST_EXPANDED_BYTES = 200e9;

/** What is wrong with a container that has come to this size, if anything is. */
export function exceededLimit(
  { entries = 0, bytes }: { entries?: number; bytes: number },
  { maxEntries = MOST_ENTRIES, maxBytes = MOST_EXPANDED_BYTES }: Limits = {},
): string | undefined {
  if (entries > maxEntries) return `it has more entries than the limit of ${maxEntries}`;
  return bytes > maxBytes ? `it expands to more than the limit of ${maxBytes} bytes` : undefined;
}

export interface Limits {
  readonly maxEntries?: number;
  readonly maxBytes?: number;
}
