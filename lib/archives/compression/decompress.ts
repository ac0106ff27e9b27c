import { HubscoreError, InputError, messageOf } from '../../errors.js';
import { gunzip } from '../../storage/content/streams.js';
import type { Bytes } from '../../storage/object-store.js';
import { exceededLimit } from '../limits.js';

export interface Compression {
  readonly name: string;
  /** Its first bytes, in hex. */
  readonly magic: RegExp;
  /** The decoder reads every stream of a joined file, and verifies its checksums. */
  load(): Promise<(source: Bytes, name: string) => Bytes>;
}

const COMPRESSIONS: readonly Compression[] = [
  { name: 'gzip', magic: /^1f8b/, load: () => Promise.resolve(gunzip) },
  { name: 'zstd', magic: /^(28b52ffd|5.2a4d18)/, load: async () => (await import('./zstd.js')).unzstd },
  { name: 'xz', magic: /^fd377a585a00/, load: async () => (await import('./xz.js')).unxz },
  {
    name: 'bzip2',
    magic: /^425a683[1-9](314159265359|177245385090)/,
    load: async () => (await import('./bzip2.js')).bunzip2,
  },
];

export function compressionOf(head: Buffer): Compression | undefined {
  const start = head.toString('hex', 0, 10);
  return COMPRESSIONS.find(({ magic }) => magic.test(start));
}

/** `name` is for errors. */
export async function* decompress(compression: Compression, source: Bytes, name: string): Bytes {
  const decode = await compression.load();
  let bytes = 0;
  try {
    for await (const chunk of decode(source, name)) {
      const excess = exceededLimit({ bytes: (bytes += chunk.length) });
      if (excess) throw new InputError(`${name}: ${excess}`);
      yield chunk;
    }
  } catch (error) {
    if (error instanceof HubscoreError) throw error;
    throw new InputError(`${name}: the ${compression.name} data is damaged or cut off (${messageOf(error)})`);
  }
}
