import xz from 'xz-decompress';
import { InputError, messageOf } from '../../errors.js';
import type { Bytes } from '../../storage/object-store.js';

const UNSUPPORTED = /error code [2-46]$/;
const NEEDS_MORE = 'error code 8';

// The library runs one stream at a time, so an xz file inside another would wait for ever.
Object.assign(xz.XzReadableStream, {
  _contextMutex: { acquire: () => Promise.resolve(), release: () => undefined },
});

export async function* unxz(source: Bytes, name: string): Bytes {
  const chunks = source[Symbol.asyncIterator]();
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    let next = await chunks.next();
    // The decoder takes an empty chunk for the end.
    while (next.done !== true && next.value.length === 0) next = await chunks.next();
    if (next.done === true) controller.close();
    else controller.enqueue(next.value);
  };
  const text = new xz.XzReadableStream(new ReadableStream({ pull }, { highWaterMark: 0 }));
  try {
    yield* text.values({ preventCancel: true });
  } catch (error) {
    if (messageOf(error).endsWith(NEEDS_MORE)) throw new Error('it ends too early', { cause: error });
    if (!UNSUPPORTED.test(messageOf(error))) throw error;
    throw new InputError(
      `${name}: the xz data needs SHA-256, a filter or a dictionary that is not supported; extract it first`,
    );
  } finally {
    // The library fails to cancel a stream whose end it has already decoded.
    await text.cancel().catch(() => undefined);
  }
}
