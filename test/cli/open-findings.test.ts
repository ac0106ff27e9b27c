import { readFileSync, renameSync, symlinkSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { cliJson, jsonOf, startCli } from '../support/cli.js';
import { copyOf, folder, folderStore, keysOf } from '../support/files.js';
import { ACCOUNT, COMPANY, DATE, ocsf } from '../support/findings.js';
import { OCSF_TABLE } from '../support/lake.js';
import { albLine, clfLine, lines } from '../support/logs.js';
import { zip } from '../support/zip.js';
import { good, ingest } from './inputs.js';

const OTHER = 'other0000001';

/** A working folder with one export, and beside it a lake and results that hold another company. */
const work = folderStore({
  'export.json': JSON.stringify(ocsf()),
  'theirs.json': JSON.stringify(ocsf({ account: '999999999999' })),
  'access.log': lines(clfLine()),
});
for (const command of [
  `ingest theirs.json --lake lake --company ${OTHER} --processed-at 2026-01-04`,
  `run --lake lake --out results --date ${DATE}`,
  `run --lake lake --out results --date ${DATE} --layout hive`,
  'logs access.log --lake lake',
])
  await jsonOf(command.split(' '), { cwd: work.root });
await work.remove(['theirs.json', 'access.log']);
const [THEIR_FILE] = await keysOf(work, `lake/${OTHER}/${OCSF_TABLE}/`);

function inCopy() {
  const copy = new FolderStore(copyOf(work.root));
  return {
    copy,
    run: (command: string) => startCli([...command.split(' '), '--format', 'json'], { cwd: copy.root }).done,
  };
}

test.each(['. --lake lake', '. --lake another', 'export.json lake results --lake lake'])(
  'ingest %s reads no lake and no results',
  async (flags) => {
    const { copy, run } = inCopy();
    symlinkSync(copy.url(`lake/${OTHER}`), copy.url('link'));
    const { status, stdout, stderr } = await run(`ingest ${flags} --company ${COMPANY}`);
    expect([status, JSON.parse(stdout)]).toMatchObject([0, { findings: 1, skipped: [] }]);
    expect(stderr).toMatch(/Passed over \d+ files of a lake or of results/);
  },
);

test('nor does score, or logs', async () => {
  const { copy, run } = inCopy();
  expect(JSON.parse((await run('score .')).stdout).account_compliance_summary).toMatchObject([
    { account_id: ACCOUNT },
  ]);
  expect(await run('score lake')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('To score a lake, use hubscore run'),
  });
  await copy.remove(['export.json']);
  await copy.write('access_logs/alb/new.log', lines(albLine()));
  expect(JSON.parse((await run('logs . --lake lake')).stdout)).toMatchObject({
    files: 1,
    skipped: 0,
    rejected: 0,
    rows: { alb: 1 },
  });
});

test("a company's own folder is read when it is named, but is stored under another company only if forced", async () => {
  const { copy, run } = inCopy();
  symlinkSync(copy.url(`lake/${OTHER}`), copy.url('link'));
  await copy.write('backup.zip', zip([{ name: THEIR_FILE, content: readFileSync(copy.url(THEIR_FILE)) }]));
  const inFolder = {
    name: THEIR_FILE.slice(`lake/${OTHER}/`.length),
    content: readFileSync(copy.url(THEIR_FILE)),
  };
  await copy.write(`${OTHER}-june.zip`, zip([inFolder]));
  for (const source of [`lake/${OTHER}`, THEIR_FILE, 'link', 'backup.zip', `${OTHER}-june.zip`]) {
    expect(JSON.parse((await run(`score ${source}`)).stdout).account_compliance_summary).toMatchObject([
      { account_id: '999999999999' },
    ]);
    expect(await run(`ingest ${source} --lake lake --company ${COMPANY}`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`holds findings of ${OTHER}`),
    });
  }
  expect(await keysOf(copy, `lake/${COMPANY}`)).toEqual([]);
  expect(
    JSON.parse((await run(`ingest lake/${OTHER} --lake lake --company ${COMPANY} --force`)).stdout),
  ).toMatchObject({ findings: 1 });
  expect(await run(`score lake/${OTHER} lake/${COMPANY}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('one company at a time'),
  });
});

test("score writes a company's bronze under another's name only if forced", async () => {
  const { copy, run } = inCopy();
  const command = `score lake/${OTHER} --out site --company ${COMPANY}`;
  expect(await run(command)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`findings of ${OTHER}`),
  });
  expect(await keysOf(copy, 'site')).toEqual([]);
  expect(await run(`${command} --force`)).toMatchObject({ status: 0 });
});

test("a folder that is a lake's by a link is no input either", async () => {
  const { copy, run } = inCopy();
  renameSync(copy.url(`lake/${OTHER}/${OCSF_TABLE}`), copy.url('disk'));
  symlinkSync(copy.url('disk'), copy.url(`lake/${OTHER}/${OCSF_TABLE}`));
  expect(JSON.parse((await run(`ingest . --lake lake --company ${COMPANY}`)).stdout)).toMatchObject({
    findings: 1,
  });
});

test("a company's folder scores as the file that was ingested, in both formats", async () => {
  const lake = folder();
  await ingest(lake, '2026-01-04', good);
  expect(await cliJson('score', `${lake}/${COMPANY}`)).toEqual(await cliJson('score', good));
});
