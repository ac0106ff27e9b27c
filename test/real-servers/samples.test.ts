import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from '@jest/globals';
import { listFiles } from '../../lib/storage/list-inputs.js';
import type { Json } from '../support/aws/synth.js';
import { cli, cliJson } from '../support/cli.js';
import { folder, folderStore, keysOf } from '../support/files.js';
import { COMPANY } from '../support/findings.js';
import { convert, rowsOf } from '../support/logs.js';
import { HAS_SAMPLES, sample } from './samples/folder.js';
import { sampleTest } from './samples/sample-test.js';

const readSample = (name: string) => JSON.parse(readFileSync(sample(name), 'utf8'));

sampleTest.each([
  ['classic', 6, 107],
  ['aws', 5, 102],
])('score gives the expected values under %s', async (rules, total_passed, total_rules) => {
  const { company_summary, ...others } = await cliJson(
    'score',
    sample('findings/asr'),
    '--controls',
    sample('controls.csv'),
    '--rules',
    rules,
  );
  expect(others).toEqual(readSample(`expected/asr-${rules}.json`));
  expect(company_summary[0]).toMatchObject({ standard_id: 'ALL', total_passed, total_rules });
});

sampleTest("every findings sample is read, or named as another product's", async () => {
  const counts: Record<string, [findings: number, ofOtherProducts: number]> = {};
  for (const name of readdirSync(sample('findings')).filter((each) => !each.endsWith('.json'))) {
    const { findings, left_out, skipped } = await cliJson(
      'ingest',
      sample(`findings/${name}`),
      '--lake',
      folder(),
      '--company',
      COMPANY,
    );
    expect(skipped).toEqual([]);
    counts[name] = [findings, left_out.another_product];
  }
  const prowler = readSample('findings/prowler/example_output_aws.ocsf.json').length;
  const prowlerAsff = readFileSync(sample('findings/heimdall2/prowler-sample.asff-json'), 'utf8').match(
    /"SchemaVersion"/g,
  )!.length;
  expect(counts).toEqual({
    asr: [109, 0],
    'asr-events': [5, 0],
    heimdall2: [18 + prowlerAsff, prowlerAsff],
    prowler: [prowler, prowler],
    'security-lake': [4, 0],
    'securityhub-ocsf': [3, 2],
  });
});

const GUESSED_CODE_PAGES: Record<string, string> = {
  'libarchive/filename_cp932.zip': 'cp932',
  'rc-zip/cp-437.zip': 'cp437',
  'rc-zip/shift-jis.zip': 'cp932',
};

const ZIP_LIST = 'zip/expected.json';
// Without the list, one test stands for them all, to be skipped or to fail.
const archives =
  HAS_SAMPLES && existsSync(sample(ZIP_LIST)) ? Object.keys(readSample(ZIP_LIST)) : ['every archive'];

sampleTest.each(archives)('unzip %s', async (archive) => {
  const entries: Json[] = readSample(ZIP_LIST)[archive];
  const out = folderStore();
  const { status, stderr } = await cli('unzip', sample(`zip/${archive}`), out.root);
  const refused = entries.find(({ encrypted, method }) => encrypted || ![0, 8, 9].includes(method));
  const files = refused ? [] : entries.filter(({ name }) => !/\/$|^__MACOSX|^symlink$/.test(name));
  const guessed = GUESSED_CODE_PAGES[archive];
  const warning = `warning: ${sample(`zip/${archive}`)} does not say how its names are encoded, so ${guessed} was taken. If they look wrong, give --name-encoding\n`;
  expect([status, stderr]).toEqual(
    refused
      ? [1, expect.stringMatching(`"${refused.name}" (is encrypted|uses the compression method)`)]
      : [0, guessed ? warning : ''],
  );
  const hashes = (await keysOf(out)).map((key) => [
    key,
    createHash('sha256')
      .update(readFileSync(out.url(key)))
      .digest('hex'),
  ]);
  expect(Object.fromEntries(hashes)).toEqual(
    Object.fromEntries(files.map(({ name, sha256 }) => [name, sha256])),
  );
});

sampleTest('every log sample loads, and its rows and rejected lines are its data lines', async () => {
  const files = await listFiles(sample('logs'));
  expect(files.length).toBeGreaterThan(20);
  for (const { name } of files) {
    const text = (name.endsWith('.gz') ? gunzipSync(readFileSync(name)) : readFileSync(name)).toString();
    const lake = folderStore();
    await convert(name, lake);
    const [rejected, ...rows] = await Promise.all(
      ['rejected', 'cf', 'alb', 'nlb', 'clf'].map(async (table) => (await rowsOf(lake, table)).length),
    );
    expect([name, rows.reduce((sum, count) => sum + count, rejected), rejected]).toEqual([
      name,
      text.match(/^[^#\s]/gm)!.length,
      Number(name.includes('apachelogs')),
    ]);
  }
});
