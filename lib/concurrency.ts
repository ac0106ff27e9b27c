/**
 * `Promise.all`, but the first failure in the list is thrown, and only once all have ended. Work that was still
 * under way could otherwise write after its lock was released, or after its Lambda was frozen.
 */
export async function waitForAll<const T extends readonly unknown[]>(
  work: T,
): Promise<{ -readonly [Index in keyof T]: Awaited<T[Index]> }> {
  for (const result of await Promise.allSettled(work)) if (result.status === 'rejected') throw result.reason;
  return Promise.all(work);
}
