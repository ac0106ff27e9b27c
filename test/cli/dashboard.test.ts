import { expect, test } from '@jest/globals';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { cli, cliJson } from '../support/cli.js';
import { copyOf, folder, folderStore, keysOf, pageText, readText, snapshot } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { ASFF_TABLE } from '../support/lake.js';
import { partKey, publishDay } from '../support/published.js';

const results = folderStore();
await publishDay(results, DATE, [{}]);
const build = (out: string, ...flags: string[]) =>
  cli('dashboard', '--from', results.root, '--out', out, ...flags);

test.each(['index.html', `${COMPANY}/index.html`])(
  "replaces somebody's %s only if forced, and its own freely",
  async (key) => {
    const out = folderStore({ [key]: '<title>hubscore</title> is what we use' });
    const before = await snapshot(out);
    expect(await build(out.root)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/is not hubscore's .*--force/),
    });
    expect(await snapshot(out)).toEqual(before);
    expect([
      (await build(out.root, '--force')).status,
      (await build(out.root, '--lang', 'ja')).status,
    ]).toEqual([0, 0]);
  },
);

test("does not put the index, which names every company, in the place of one company's page", async () => {
  const out = folderStore();
  await build(out.root);
  expect((await build(out.url(COMPANY))).status).toBe(2);
});

test.each([
  [{ [`${COMPANY}/${ASFF_TABLE}/a.parquet`]: '' }, `It is a lake, with findings of ${COMPANY}`],
  [{ 'results/_days/x': '', 'lake/x': '' }, 'There are results in '],
  [{ 'aws/control_status/x': '' }, 'give the folder above it'],
  [{ 'photos/x': '' }, 'Its folders are photos'],
  [{ [partKey('control_status')]: 'x' }, 'has no _SUCCESS'],
])('with nothing to build in %j, says what is there and writes nothing', async (files, found) => {
  const out = folderStore();
  expect(await cli('dashboard', '--from', folder(files), '--out', out.root)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(found),
  });
  expect(await keysOf(out)).toEqual([]);
});

test('with nothing but reports, says what they hold', async () => {
  const from = folder();
  await cliJson('run', '--lake', folder({ [`${COMPANY}/x`]: '' }), '--out', from, '--date', DATE);
  expect((await cli('dashboard', '--from', from, '--out', folder())).stderr).toContain(
    `only reports of ${COMPANY} (skipped for ${DATE}: No bronze tables)`,
  );
});

test.each([partKey('control_status'), `_runs/${DATE}/a.json`])('fails for a damaged %s', async (key) => {
  const from = new FolderStore(copyOf(results.root));
  await from.write(key, 'x');
  expect(await cli('dashboard', '--from', from.root, '--out', folder())).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(`^error: .*${key}`),
  });
});

test('gives each page the name and language in the companies file, and builds them all despite a bad row', async () => {
  const from = new FolderStore(copyOf(results.root));
  const out = folderStore();
  await publishDay(from, DATE, [{}], { company: 'other0000001' });
  const rows = [`${COMPANY},<b>港銀行,ja`, 'other0000001,Other,fr', 'absent000001,Absent,'];
  const file = `${folder({ 'c.csv': ['company_id,name,language', ...rows].join('\n') })}/c.csv`;
  for (let round = 0; round < 2; round++) {
    expect(
      await cli('dashboard', '--from', from.root, '--out', out.root, '--companies', file, '--lang', 'en'),
    ).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^warning: .*lists absent000001.*\nerror: .*c.csv, row 3: language.*\n$/),
    });
  }
  expect(await pageText(out, `${COMPANY}/index.html`)).toContain(
    `セキュリティ準拠状況 &lt;b>港銀行 ${COMPANY}`,
  );
  expect(await pageText(out, 'other0000001/index.html')).toContain('Security compliance other0000001');
  expect(await readText(out, 'other0000001/index.html')).not.toContain('港銀行');
  expect(await pageText(out, 'index.html')).toContain(`&lt;b>港銀行 ${COMPANY}`);
});
