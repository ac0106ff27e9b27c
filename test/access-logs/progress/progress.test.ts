import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { compress } from '@structured-world/structured-zstd';
import { intoBatches } from '../../../lib/access-logs/batches.js';
import { convertBatch } from '../../../lib/access-logs/convert-batch.js';
import { findPending } from '../../../lib/access-logs/progress/pending-files.js';
import { listFiles } from '../../../lib/storage/list-inputs.js';
import type { ObjectStore } from '../../../lib/storage/object-store.js';
import { cliJson, cliKilledAfter } from '../../support/cli.js';
import { everyFault, faultyStore } from '../../support/faults.js';
import { folder, folderStore, keysOf } from '../../support/files.js';
import { albLine, clfLine, convert, lines, rowsOf } from '../../support/logs.js';
import { tar } from '../../support/tar.js';
import { zip } from '../../support/zip.js';

/** Numbered requests, on alternating days. */
const requests = (...numbers: number[]) =>
  lines(
    ...numbers.map((n) =>
      clfLine({ request: `GET /${n} HTTP/1.1`, time: `0${3 + (n % 2)}/Jan/2026:10:00:00 +0000` }),
    ),
  );

async function expectStored(lake: ObjectStore, count: number, rejected = 0) {
  for (const table of ['clf', 'web']) {
    const numbers = (await rowsOf(lake, table, 'request_uri')).map((row) =>
      Number(String(row.request_uri).slice(1)),
    );
    expect(numbers.sort((left, right) => left - right)).toEqual(
      Array.from({ length: count }, (_, index) => index + 1),
    );
  }
  expect(await rowsOf(lake, 'rejected')).toHaveLength(rejected);
}

function scene(files: Record<string, string | Buffer>) {
  const source = folder(files);
  const lake = folderStore();
  return { source, lake, file: (name: string) => path.join(source, name), run: () => convert(source, lake) };
}

test('a rerun reads only new files, and a grown file gives only its new lines', async () => {
  const { lake, file, run } = scene({ a: requests(1, 2), b: gzipSync(requests(3)) });
  await run();
  expect(await run()).toMatchObject({ files: 0 });
  appendFileSync(file('a'), requests(4));
  expect(await run()).toMatchObject({ files: 1, rows: { clf: 1 } });
  await expectStored(lake, 4);
});

test('a grown CloudFront file is still read by its header', async () => {
  const { lake, file, run } = scene({
    a: lines('#Fields: sc-status date time', '200\t2026-01-04\t10:00:00'),
  });
  await run();
  appendFileSync(file('a'), lines('404\t2026-01-04\t10:00:01'));
  await run();
  expect((await rowsOf(lake, 'cf')).map((row) => row.sc_status).sort()).toEqual([200, 404]);
});

test.each([20, -16, -1])('a line that was written only up to %i is stored once, whole', async (cut) => {
  const { lake, file, run } = scene({ a: requests(1) + requests(2).slice(0, cut) });
  await run();
  appendFileSync(file('a'), requests(2).slice(cut) + requests(3));
  await run();
  await expectStored(lake, 3);
  expect(await rowsOf(lake, 'clf', 'DISTINCT size')).toEqual([{ size: '512' }]);
});

test.each([-40, -1])('a line that was packed when written only up to %i is stored once', async (cut) => {
  const { lake, file, run } = scene({ 'a.gz': gzipSync(requests(1, 2).slice(0, cut)) });
  await run();
  writeFileSync(file('a.gz'), gzipSync(requests(1, 2, 3).slice(0, cut)));
  await run();
  rmSync(file('a.gz'));
  writeFileSync(file('a'), requests(1, 2, 3, 4));
  await run();
  await expectStored(lake, 4);
});

test('follows a log through rotation and compression', async () => {
  const { lake, file, run } = scene({ 'access.log': requests(1) });
  await run();
  appendFileSync(file('access.log'), requests(2));
  renameSync(file('access.log'), file('access.log.1'));
  writeFileSync(file('access.log'), requests(3));
  await run();
  writeFileSync(file('access.log.2.gz'), gzipSync(readFileSync(file('access.log.1'))));
  cpSync(file('access.log'), file('access.log.1'));
  writeFileSync(file('access.log'), '');
  await run();
  appendFileSync(file('access.log'), requests(4));
  writeFileSync(file('access.log.1.gz'), gzipSync(readFileSync(file('access.log.1'))));
  rmSync(file('access.log.1'));
  await run();
  await expectStored(lake, 4);
});

test('follows a log whose writer goes on after zeros, once it has been copied and emptied', async () => {
  const afterZeros = (count: number, text: string) => Buffer.concat([Buffer.alloc(count), Buffer.from(text)]);
  const { lake, file, run } = scene({ 'access.log': afterZeros(20_000, requests(1, 2)) });
  await run();
  writeFileSync(file('access.log.1'), afterZeros(20_000, requests(1, 2, 3)));
  writeFileSync(file('access.log'), afterZeros(2_000_000, requests(4)));
  await run();
  await expectStored(lake, 4);
});

describe('a log is known again', () => {
  const packed = (files: Record<string, string>) =>
    tar(Object.entries(files).map(([name, content]) => ({ name, content })));

  test('in an archive that it was moved into, and out of it again', async () => {
    const { lake, file, run } = scene({ a: requests(1, 2), b: requests(3), c: requests(4) });
    await run();
    writeFileSync(file('old.tar'), await packed({ new: requests(5), a: requests(1, 2, 6), b: requests(3) }));
    for (const name of ['a', 'b']) rmSync(file(name));
    await run();
    await expectStored(lake, 6);

    const more = { new: requests(5), a: requests(1, 2, 6), b: requests(3), c: requests(4) };
    writeFileSync(file('old.tar'), await packed(more));
    rmSync(file('c'));
    await run();
    await expectStored(lake, 6);

    rmSync(file('old.tar'));
    for (const [name, content] of Object.entries(more)) {
      writeFileSync(file(`${name}.log`), content);
      await run();
    }
    await expectStored(lake, 6);
  });

  test('under another name in an archive that was made again', async () => {
    const { lake, file, run } = scene({ 'all.tar': await packed({ log: requests(1), other: requests(2) }) });
    await run();
    writeFileSync(
      file('all.tar'),
      await packed({ log: requests(3), 'log.1': requests(1, 4), other: requests(2) }),
    );
    await run();
    await expectStored(lake, 4);
  });

  test('only once, and not while its original is there', async () => {
    const { lake, file, run } = scene({ a: requests(1), b: requests(2) });
    await run();
    writeFileSync(
      file('all.tar'),
      await packed({ a: requests(1), 'web1/b': requests(2), 'web2/b': requests(2) }),
    );
    rmSync(file('b'));
    await run();
    expect((await rowsOf(lake, 'clf', 'request_uri')).map((row) => row.request_uri).sort()).toEqual([
      '/1',
      '/1',
      '/2',
      '/2',
    ]);
  });
});

describe('a log is known again in another folder', () => {
  test.each(['renamed', 'copied and emptied'])("in logrotate's olddir, %s", async (how) => {
    const { lake, file, run } = scene({ 'access.log': requests(1), 'old/access.log.2': requests(2) });
    await run();
    appendFileSync(file('access.log'), requests(3));
    writeFileSync(file('old/access.log.1.zst'), await compress(readFileSync(file('access.log'))));
    writeFileSync(file('access.log'), how === 'renamed' ? requests(4) : '');
    // The original need not be among the source's files.
    await convert(file('old'), lake);
    if (how !== 'renamed') appendFileSync(file('access.log'), requests(4));
    await run();
    await expectStored(lake, 4);
  });

  async function renamedFolder() {
    const own = scene({
      'a/plain': requests(1),
      'a/unended': requests(2).trimEnd(),
      'a/deep/b.zip': zip([{ name: 'empty' }, { name: 'b', content: requests(3) }]),
      'a/c.tar': await tar([{ name: 'c', content: requests(4) }]),
    });
    await own.run();
    renameSync(own.file('a'), own.file('z'));
    appendFileSync(own.file('z/plain'), requests(5));
    appendFileSync(own.file('z/unended'), `\n${requests(6)}`);
    return own;
  }

  test('after its folder was renamed, whichever storage call fails', async () => {
    const clean = await renamedFolder();
    const counting = faultyStore(clean.lake);
    await findPending(counting.store, await listFiles(clean.source));
    expect(counting.state.calls).toBeGreaterThan(8);
    for (const fault of everyFault(counting.state.calls)) {
      const { source, lake, run } = await renamedFolder();
      await convert(source, faultyStore(lake, fault).store).catch(() => undefined);
      await run();
      await expectStored(lake, 6);
    }
  });

  test('as an archive whose name another has taken', async () => {
    const archive = (n: number) => tar([{ name: 'access.log', content: requests(n) }]);
    const { lake, file, run } = scene({ 'logs.tar.1': await archive(1), 'logs.tar': await archive(2) });
    await run();
    renameSync(file('logs.tar.1'), file('logs.tar.2'));
    renameSync(file('logs.tar'), file('logs.tar.1'));
    writeFileSync(file('logs.tar'), await archive(3));
    await run();
    await expectStored(lake, 3);
  });

  test("but two servers' identical files remain two, also once both have moved", async () => {
    const start = requests(1).repeat(300);
    const { lake, file, run } = scene({ 'web1/access.log': start });
    await run();
    cpSync(file('web1'), file('web2'), { recursive: true, preserveTimestamps: true });
    appendFileSync(file('web2/access.log'), requests(2));
    await convert(file('web2'), lake);
    for (const server of ['web1', 'web2']) {
      mkdirSync(file(`old/${server}`), { recursive: true });
      writeFileSync(
        file(`old/${server}/access.log.gz`),
        gzipSync(readFileSync(file(`${server}/access.log`))),
      );
      rmSync(file(server), { recursive: true });
    }
    expect((await run()).rows).toEqual({});
    expect(await rowsOf(lake, 'clf', 'count(*) AS n')).toEqual([{ n: '601' }]);
  });
});

describe('giving the type', () => {
  const untyped = (n: number) =>
    `${JSON.stringify({ timestamp: '2026-01-04T10:00:00Z', method: 'GET', request_uri: `/${n}` })}\n`;

  test.each([
    ['all lines', untyped(1) + untyped(2) + untyped(3), 3],
    ['some lines', `${untyped(1)}${requests(2)}bad\n\n${untyped(3)}`, 3],
    ['a last line with no end', requests(1, 2) + untyped(3).trimEnd(), 0],
  ])('reads %s that asked for it, once', async (_name, content, rejected) => {
    const { source, lake, run } = scene({ a: content, b: requests(4) });
    await run();
    expect(await run()).toMatchObject({ files: 0 });
    expect(await convert(source, lake, { type: 'clf' })).toMatchObject({
      files: 1,
      rejected: 0,
      warnings: [],
    });
    expect(await convert(source, lake, { type: 'clf' })).toMatchObject({ files: 0 });
    expect(await run()).toMatchObject({ files: 0 });
    await expectStored(lake, 4, rejected);
  });

  test('works after a wrong type, and after the file has grown and been rotated', async () => {
    const { source, lake, file, run } = scene({ a: untyped(1) });
    expect((await run()).warnings).toEqual([
      expect.stringMatching(/No line of .*a could be read: .*give the type \(alb or clf\)/),
    ]);
    await convert(source, lake, { type: 'nlb' });
    appendFileSync(file('a'), untyped(2));
    await run();
    renameSync(file('a'), file('a.1'));
    await convert(source, lake, { type: 'clf' });
    await expectStored(lake, 2, 2);
  });

  test('is taken up where it stopped', async () => {
    const { source, lake, run } = scene({ a: untyped(1).repeat(140_000) });
    await run();
    const attempt = async (store: ObjectStore) =>
      convertBatch(await listFiles(source), store, {
        type: 'clf',
        clock: () => new Date(),
        mostParquetBytes: 1,
      });
    const count = async () => Number((await rowsOf(lake, 'clf', 'count(*) AS n'))[0].n);
    await expect(attempt(faultyStore(lake, { call: 15, when: 'after' }).store)).rejects.toThrow(
      'Injected fault',
    );
    expect(await count()).toBeGreaterThan(0);
    expect(await count()).toBeLessThan(140_000);
    await attempt(lake);
    expect(await count()).toBe(140_000);
  });
});

test('a file is the same whether it is named alone or through its folder, and an archive may gain entries', async () => {
  const first = { name: 'a', content: requests(1) };
  const { lake, file, run } = scene({ 'sub/logs.zip': zip([first]) });
  await convert(file('sub/logs.zip'), lake);
  writeFileSync(file('sub/logs.zip'), zip([{ name: 'b', content: requests(2) }, first]));
  await run();
  await expectStored(lake, 2);
});

test('a link to a log, or to its folder, is the same log', async () => {
  const { source, lake, file } = scene({ 'access.20260104.log': requests(1, 2) });
  const alias = path.join(folder(), 'alias');
  symlinkSync(file('access.20260104.log'), file('access'));
  symlinkSync(source, alias);
  for (const each of [source, alias, file('access')]) await cliJson('logs', each, '--lake', lake.root);
  await expectStored(lake, 2);
});

test('a corrupt gzip file is named, is not marked done, and holds back no other', async () => {
  const whole = gzipSync(requests(2, 3));
  const { lake, file, run } = scene({ a: requests(1), 'b.gz': whole.subarray(0, -4) });
  for (let round = 0; round < 2; round++) {
    expect((await run()).failed).toEqual([
      { file: file('b.gz'), error: expect.stringContaining('gzip data is damaged') },
    ]);
    await expectStored(lake, 1);
  }
  writeFileSync(file('b.gz'), whole);
  await run();
  await expectStored(lake, 3);
});

async function halfWay() {
  const own = scene({ 'x/a': requests(1) + requests(2).slice(0, 30) });
  await own.run();
  appendFileSync(own.file('x/a'), `${requests(2).slice(30)}bad line\n`);
  writeFileSync(own.file('b'), gzipSync(requests(3, 4)));
  return own;
}

test('each storage call may fail, before or after it takes effect, and more may arrive before the next run', async () => {
  const clean = await halfWay();
  const counting = faultyStore(clean.lake);
  await convert(clean.source, counting.store);
  expect(counting.state.calls).toBeGreaterThan(20);
  for (const fault of everyFault(counting.state.calls)) {
    const { source, lake, file, run } = await halfWay();
    await convert(source, faultyStore(lake, fault).store).catch((error) =>
      expect(error.message).toBe('Injected fault'),
    );
    writeFileSync(file('aa'), requests(5));
    appendFileSync(file('x/a'), requests(6));
    // The run that settles the first fault may fail too.
    await convert(source, faultyStore(lake, { call: 3 + (fault.call % 8), when: fault.when }).store).catch(
      () => undefined,
    );
    await run();
    await expectStored(lake, 6, 1);
  }
});

test('the process may be killed at any point', async () => {
  let kills = 0;
  for (let changes = 13; ; changes += 2) {
    const { source, lake, file } = await halfWay();
    if (!(await cliKilledAfter(changes, 'logs', source, '--lake', lake.root))) break;
    kills++;
    writeFileSync(file('aa'), requests(5));
    await convert(source, lake);
    await expectStored(lake, 5, 1);
  }
  expect(kills).toBeGreaterThan(8);
});

test('runs that overlap, with different batches, store each line once', async () => {
  const { source, lake } = scene(Object.fromEntries([1, 2, 3, 4, 5, 6].map((n) => [`f${n}`, requests(n)])));
  const files = await findPending(lake, await listFiles(source));
  const results = await Promise.all(
    [files.slice(0, 4), files.slice(2), files].map((batch) =>
      convertBatch(batch, lake, { clock: () => new Date() }),
    ),
  );
  await expectStored(lake, 6);
  expect(results.reduce((sum, { rows }) => sum + (rows.clf ?? 0), 0)).toBe(6);
});

test('a file too large to hold is committed in pieces, and taken up where it stopped', async () => {
  const count = 140_000;
  const { source, lake } = scene({ a: requests(1).repeat(count) });
  const attempt = async (store: ObjectStore) =>
    convertBatch(await listFiles(source), store, { clock: () => new Date(), mostParquetBytes: 1 });
  await expect(attempt(faultyStore(lake, { call: 16, when: 'after' }).store)).rejects.toThrow(
    'Injected fault',
  );
  const stored = (await rowsOf(lake, 'clf', 'CAST(count(*) AS int) AS n'))[0].n as number;
  expect(stored).toBeGreaterThan(0);
  expect(stored).toBeLessThan(count);
  await attempt(lake);
  expect(await rowsOf(lake, 'clf', 'count(*) AS n')).toEqual([{ n: String(count) }]);
});

test('many small files become one for each table and day, and batches are bounded', async () => {
  const { source, lake, run } = scene(
    Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`f${n}`, requests(1, 2)])),
  );
  await run();
  expect((await keysOf(lake)).filter((key) => key.endsWith('.parquet'))).toHaveLength(4);
  expect(
    intoBatches(await listFiles(source), requests(1, 2).length * 140).map((batch) => batch.length),
  ).toEqual([140, 140, 20]);
});

test('the command shares large work between threads, and every table can be queried, empty or not', async () => {
  const content = gzipSync(lines(albLine()).repeat(7_000), { level: 0 });
  const { source, lake } = scene({ 'a.gz': content, 'b.gz': content, 'c.gz': content });
  expect(await cliJson('logs', source, '--lake', lake.root)).toMatchObject({
    files: 3,
    rows: { alb: 21_000 },
  });
  const counts = ['web', 'cf', 'rejected'].map(
    (table) => `(SELECT count(*) FROM access_logs.${table} WHERE partition_date = '2026-01-04') AS ${table}`,
  );
  expect(await cliJson('query', '--lake', lake.root, `SELECT ${counts}`)).toEqual([
    { web: 21_000, cf: 0, rejected: 0 },
  ]);
});
