import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { startProvider } from '../support/portal/provider.js';
import { startServe } from '../support/portal/serve.js';
import { COMPANIES, HARBOUR } from '../support/portal/site.js';
import { verified, Visitor } from '../support/portal/visitor.js';
import { peakMegabytes, show, target } from './measure.js';

const READERS = 50;
/** Each size moves as many bytes, so that each leaves as much to the garbage collector. */
const MEGABYTES_FOR_EACH = 100;

export async function benchPortal(work: string) {
  console.log(`\n${READERS} readers of one page at once, through hubscore serve`);
  const provider = await startProvider();
  const store = new FolderStore(work);
  await store.write('companies.csv', COMPANIES);
  const peaks = [];
  for (const size of [5, 50]) {
    await store.write(`site/${HARBOUR}/index.html`, `<body>${randomBytes(size * 0.75e6).toString('base64')}`);
    const server = await startServe({
      site: store.url('site'),
      companies: store.url('companies.csv'),
      issuer: provider.issuer,
    });
    provider.redirectUris.push(server.redirect_uri);
    const { cookieHeader: cookie } = await new Visitor(
      server.url,
      provider.issuer,
      verified('kim@harbour.example'),
    ).signIn();
    const read = async () => {
      for (let left = MEGABYTES_FOR_EACH; left > 0; left -= size) {
        let bytes = 0;
        for await (const chunk of (await fetch(`${server.url}${HARBOUR}/index.html`, { headers: { cookie } }))
          .body!)
          bytes += chunk.length;
        assert.ok(bytes > size * 1e6);
      }
    };
    const startedAt = performance.now();
    await Promise.all(Array.from({ length: READERS }, read));
    const seconds = (performance.now() - startedAt) / 1000;
    peaks.push(peakMegabytes(server.child.pid!));
    show(`${(READERS * MEGABYTES_FOR_EACH) / size} views of ${size} MB`, {
      seconds,
      megabytes: peaks.at(-1)!,
      stdout: '',
    });
    await server.stop();
  }
  provider.stop();
  target('memory, 50 MB page ÷ 5 MB page', peaks[1] / peaks[0], 'at most', 1.2);
}
