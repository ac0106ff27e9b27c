import { readdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { fingerprintOf, pageKeyOf } from '../../../lib/access-logs/progress/bookmarks.js';
import { listFiles } from '../../../lib/storage/list-inputs.js';
import { FolderStore } from '../../../lib/storage/stores/folder-store.js';
import { copyOf, folder } from '../../support/files.js';
import { writeParquet } from '../../support/lake.js';
import { clfLine, convert, lines, rowsOf } from '../../support/logs.js';
import { casePath } from '../../support/tools.js';

const WRITTEN_FROM = '/srv/hubscore-logs';

/** The logs and the lake as c013744 left them. Only the paths and file times are this machine's. */
async function asReleased() {
  const source = copyOf(casePath('first-reader/logs'));
  const lake = new FolderStore(copyOf(casePath('first-reader/lake')));
  const [{ key }] = await lake.list('access_logs/_bookmarks/');
  const page = JSON.parse(readFileSync(lake.url(key), 'utf8').replaceAll(WRITTEN_FROM, source));
  for (const { name, version } of await listFiles(source)) page.marks[name].done = version;
  await lake.remove([key]);
  for (const file of await lake.list('access_logs/rejected/partition')) {
    const rows = `SELECT * REPLACE (replace(file, '${WRITTEN_FROM}', '${source}') AS file) FROM read_parquet('${casePath(`first-reader/lake/${file.key}`)}', hive_partitioning = false)`;
    await writeParquet(lake.url(file.key), rows);
  }
  await lake.write(pageKeyOf(path.join(source, 'a')), JSON.stringify(page));
  const requests = async () =>
    (await rowsOf(lake, 'web', 'request_uri')).map((row) => String(row.request_uri)).sort();
  return { source, lake, requests, before: await requests() };
}

const twice = (...names: string[]) => names.flatMap((name) => [`/${name}/1`, `/${name}/2`]);
const NOW_READABLE = [
  ...twice('bzip2', 'comma', 'docker-rotated', 'envelope', 'firehose', 'packed-tar'),
  '/docker/1',
  '/p1',
  '/p2',
];

test('what the release skipped or rejected whole is read, and nothing that it stored', async () => {
  const { source, lake, requests, before } = await asReleased();
  expect(before).toEqual(expect.arrayContaining(twice('plain-tar', 'typed', 'syslog', 'compressed-later')));
  expect(await convert(source, lake)).toMatchObject({ rejected: 0, failed: [] });
  expect(await requests()).toEqual([...before, ...NOW_READABLE].sort());
  expect(await convert(source, lake)).toMatchObject({ files: 0, skipped: 0 });

  for (const name of readdirSync(source)) utimesSync(path.join(source, name), 1, 1);
  expect(await convert(source, lake)).toMatchObject({ rejected: 0, failed: [] });
  expect(await requests()).toEqual([...before, ...NOW_READABLE].sort());
});

test('a file that the release asked a type for is read once it is given', async () => {
  const { source, lake, requests, before } = await asReleased();
  for (const name of ['untyped.log', 'typed.log', 'untyped.log'])
    await convert(path.join(source, name), lake, { type: 'clf' });
  expect(await requests()).toEqual([...before, ...twice('untyped')].sort());
});

test('the same files are read after the folder was renamed', async () => {
  const { source, lake, requests, before } = await asReleased();
  const moved = path.join(folder(), 'moved');
  renameSync(source, moved);
  await convert(moved, lake);
  expect(await requests()).toEqual([...before, ...NOW_READABLE].sort());
});

test('without the rejected table, only what was skipped is read', async () => {
  const { source, lake, requests, before } = await asReleased();
  rmSync(lake.url('access_logs/rejected'), { recursive: true });
  await convert(source, lake);
  expect(await requests()).toEqual([...before, '/p1', '/p2'].sort());
});

test('a compressed file is read that the release left a second mark of, under an earlier name', async () => {
  const { source, lake, requests } = await asReleased();
  const name = path.join(source, 'other.bz2');
  const key = pageKeyOf(path.join(source, 'a'));
  const page = JSON.parse(readFileSync(lake.url(key), 'utf8'));
  await lake.write(
    key,
    JSON.stringify({ ...page, marks: { 'displaced:a': page.marks[name], ...page.marks } }),
  );
  renameSync(name, path.join(source, 'other.2.bz2'));
  await convert(source, lake);
  expect((await requests()).filter((each) => each.startsWith('/bzip2'))).toEqual(twice('bzip2'));
});

test('a log that the release knew by its leading zeros is read on, and then followed by its lines', async () => {
  const logOf = (...numbers: number[]) =>
    '\0'.repeat(20_000) + lines(...numbers.map((n) => clfLine({ request: `GET /${n} HTTP/1.1` })));
  const source = folder({ log: logOf(1, 2) });
  const lake = new FolderStore(folder());
  const name = path.join(source, 'log');
  const position = { lines: 1, fingerprint: fingerprintOf(Buffer.from(logOf(1))) };
  const marks = { [name]: { done: 'earlier', positions: { '': position } } };
  await lake.write(pageKeyOf(name), JSON.stringify({ version: 1, marks }));
  await convert(source, lake);
  writeFileSync(`${name}.1`, logOf(1, 2));
  writeFileSync(name, logOf(3));
  await convert(source, lake);
  expect((await rowsOf(lake, 'web', 'request_uri')).map((row) => row.request_uri).sort()).toEqual([
    '/2',
    '/3',
  ]);
});
