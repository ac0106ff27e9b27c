import { mkdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { folder, folderStore } from '../../support/files.js';
import { clfLine, convert, lines, rowsOf } from '../../support/logs.js';
import { tar } from '../../support/tar.js';

/** Where a log may lie: in a file, or in one of two archives. */
const PLACES = ['a', 'a.1', 'old/a', 'a.2.gz', 'x.tar/a', 'x.tar/b', 'old/y.tar/a'];

const place = fc.constantFrom(...PLACES);
const step = fc.oneof(
  fc.record({ grow: place, count: fc.constantFrom(1, 2, 250) }),
  fc.record({ from: place, to: place }),
  fc.constant('run' as const),
);

/** Makes the folder hold these logs, and touches no file that stays as it was. */
async function lay(source: string, logs: Map<string, string>, laid: Map<string, Buffer>, time: number) {
  for (const file of new Set(PLACES.map((each) => each.replace(/(?<=\.tar)\/.*/, '')))) {
    const inside = [...logs].filter(([name]) => name.startsWith(`${file}/`));
    const entries = inside.map(([name, content]) => ({
      name: path.basename(name),
      content,
      mtime: new Date(0),
    }));
    const text = logs.get(file);
    const bytes =
      entries.length > 0
        ? await tar(entries)
        : text && (file.endsWith('.gz') ? gzipSync(text) : Buffer.from(text));
    const name = path.join(source, file);
    if (!bytes) {
      rmSync(name, { force: true });
      laid.delete(file);
    } else if (!laid.get(file)?.equals(bytes)) {
      mkdirSync(path.dirname(name), { recursive: true });
      writeFileSync(name, bytes);
      utimesSync(name, time, time + PLACES.findIndex((each) => each.startsWith(file)));
      laid.set(file, bytes);
    }
  }
}

test('however logs grow, and move between names, folders and containers, each line is stored once', () =>
  fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 40 }), async (steps) => {
      const source = folder();
      const lake = folderStore();
      const logs = new Map<string, string>();
      const laid = new Map<string, Buffer>();
      const written = [] as string[];
      for (const [index, each] of [{ grow: 'a', count: 1 }, ...steps, 'run' as const].entries()) {
        if (each === 'run') {
          await lay(source, logs, laid, 100 * index);
          expect(await convert(source, lake)).toMatchObject({ failed: [] });
        } else if ('grow' in each) {
          const paths = Array.from({ length: each.count }, (_, line) => `/${index}/${line}`);
          written.push(...paths);
          const more = lines(...paths.map((target) => clfLine({ request: `GET ${target} HTTP/1.1` })));
          logs.set(each.grow, (logs.get(each.grow) ?? '') + more);
        } else {
          const moved = logs.get(each.from);
          const displaced = logs.get(each.to);
          for (const [name, text] of [
            [each.to, moved],
            [each.from, displaced],
          ] as const) {
            if (text === undefined) logs.delete(name);
            else logs.set(name, text);
          }
        }
      }
      expect((await rowsOf(lake, 'clf', 'request_uri')).map((row) => row.request_uri).sort()).toEqual(
        written.sort(),
      );
    }),
    { numRuns: 15 },
  ));
