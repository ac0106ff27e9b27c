import path from 'node:path';
import { extract, type Extract, type Header } from 'tar-stream';
import { HubscoreError, InputError, messageOf } from '../errors.js';
import type { Bytes } from '../storage/object-store.js';
import { exceededLimit } from './limits.js';

const END_MARKER_BYTES = 1024;
const FILES = ['file', 'contiguous-file'];
const LINKS = ['link', 'symlink'];
/** The package's types lack this option. */
const WITH_OLDEST_FORMAT: Parameters<typeof extract>[0] & { allowUnknownFormat: true } = {
  allowUnknownFormat: true,
};

export interface TarEntry {
  readonly name: string;
  readonly isLink: boolean;
  read(): Bytes;
}

/** The files and links of a tar archive. Each can be read until the next is asked for. `archive` is for errors. */
export async function* tarEntries(source: Bytes, archive: string): AsyncIterable<TarEntry> {
  const parser = extract(WITH_OLDEST_FORMAT);
  let failure: unknown;
  feed(source, parser).catch((error: unknown) => {
    failure = error;
    parser.destroy(new Error(messageOf(error)));
  });
  const explained = (error: unknown): unknown =>
    [failure, error].find((each) => each instanceof HubscoreError) ??
    new InputError(`${archive}: the tar data is damaged or cut off (${messageOf(failure ?? error)})`);

  const names = new Set<string>();
  const size = { entries: 0, bytes: 0 };
  try {
    for await (const entry of parser) {
      const { header } = entry;
      const name = path.posix.normalize(header.name).replace(/^(\.\.\/|\/)+/, '');
      size.entries++;
      size.bytes += header.size;
      const problem = exceededLimit(size) ?? problemOf(header, name, names);
      if (problem) throw new InputError(`${archive}: ${problem}`);

      // Ending an entry's stream early would lose the parser's place, so what is not wanted is read past.
      const chunks = entry[Symbol.asyncIterator]();
      async function* read(): Bytes {
        try {
          for (let next = await chunks.next(); next.done !== true; next = await chunks.next())
            if (next.value instanceof Uint8Array) yield next.value;
        } catch (error) {
          throw explained(error);
        }
      }
      const isLink = LINKS.includes(header.type);
      if (FILES.includes(header.type)) names.add(name);
      if (FILES.includes(header.type) || isLink) yield { name, isLink, read };
      while ((await chunks.next()).done !== true);
    }
  } catch (error) {
    throw explained(error);
  } finally {
    parser.destroy();
  }
}

function problemOf(
  { type, pax, size }: Header,
  name: string,
  earlier: ReadonlySet<string>,
): string | undefined {
  // An incremental archive's folders have a list of names as their content.
  if (!FILES.includes(type) && (!size || LINKS.includes(type) || name.endsWith('/'))) return undefined;
  if (!FILES.includes(type) || JSON.stringify(pax ?? {}).includes('GNU.sparse.'))
    return `the entry "${name}" is sparse, or of an unknown kind; extract it first`;
  return earlier.has(name) ? `two entries are named "${name}"` : undefined;
}

/** The parser cannot tell an archive that was cut between two entries from a whole one. */
async function feed(source: Bytes, parser: Extract): Promise<void> {
  let stopWaiting = (): void => undefined;
  parser.on('drain', () => stopWaiting()).on('close', () => stopWaiting());
  let zeros = 0;
  for await (const chunk of source) {
    if (parser.destroying) return;
    const last = chunk.findLastIndex(Boolean);
    zeros = (last === -1 ? zeros : 0) + chunk.length - last - 1;
    if (!parser.write(chunk)) await new Promise<void>((resolve) => (stopWaiting = resolve));
  }
  if (zeros < END_MARKER_BYTES) throw new Error('it has no end marker');
  parser.end(undefined);
}
