import { peek } from '../storage/content/streams.js';
import type { Bytes } from '../storage/object-store.js';

const BODY = Buffer.from('<body>');

/**
 * A stored page with `html` at the start of its body, so that the pages of every release get it. Only a chunk is in
 * memory at a time. The first is read at once, while a failure can still be answered with its status.
 */
export async function pageWith(html: string, stored: Bytes): Promise<ReadableStream<Uint8Array>> {
  const { bytes, close } = await peek(stored, 1);
  const chunks = inserting(Buffer.from(html), bytes)[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    async cancel(): Promise<void> {
      await close();
    },
  });
}

async function* inserting(addition: Buffer, page: Bytes): Bytes {
  /** The end of what has passed, in which the tag may have begun. Undefined once the tag is found. */
  let tail: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of page) {
    const searched: Buffer | undefined = tail && Buffer.concat([tail, chunk]);
    const at = searched?.indexOf(BODY) ?? -1;
    if (tail && at >= 0) {
      const end = at + BODY.length - tail.length;
      yield Buffer.concat([chunk.subarray(0, end), addition, chunk.subarray(end)]);
      tail = undefined;
    } else {
      yield chunk;
      tail = searched?.subarray(1 - BODY.length);
    }
  }
  if (tail) yield addition;
}
