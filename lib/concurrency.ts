/**
 * `Promise.all`, but a failure is thrown only once all have ended. Work that was still under way could otherwise
 * write after its lock was released, or after its Lambda was frozen.
 */
export async function together<const T extends readonly unknown[]>(
  work: T,
): Promise<{ -readonly [Index in keyof T]: Awaited<T[Index]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
