import { buffer } from 'node:stream/consumers';
import { type Header, pack } from 'tar-stream';

export async function tar(entries: (Partial<Header> & { name: string; content?: string | Buffer })[]) {
  const archive = pack();
  for (const { content = '', ...header } of entries) archive.entry(header, content);
  archive.finalize();
  return buffer(archive as AsyncIterable<Uint8Array>);
}
