// In a Jest project of its own, since it has a limit to hold and no figure to show.
import { expect, test } from '@jest/globals';
import { EXCEPTIONS_HEADER } from '../../lib/companies/exceptions-file.js';
import { LARGEST_SHEET_BYTES } from '../../lib/storage/content/spreadsheet.js';
import { startCli } from '../support/cli.js';
import { folder } from '../support/files.js';
import { ACCOUNT, asff, COMPANY } from '../support/findings.js';

const id = (n: number) => `c${String(n).padStart(11, '0')}`;

/** As many of the shortest rows as fit, which take the most memory. */
function filled(header: string, rowOf: (n: number) => string) {
  const lines = [header];
  for (let n = 0, size = header.length; (size += rowOf(n).length + 1) <= LARGEST_SHEET_BYTES; n++)
    lines.push(rowOf(n));
  return lines.join('\n').padEnd(LARGEST_SHEET_BYTES, '\n');
}

async function scoreWith(kind: string, text: string, isPublished = false) {
  const files = folder({ 'f.json': JSON.stringify([asff({ result: 'FAILED' })]), 'large.csv': text });
  const args = ['score', `${files}/f.json`, '--company', COMPANY, `--${kind}`, `${files}/large.csv`];
  if (isPublished) args.push('--out', `${files}/out`);
  return startCli(args, { nodeFlags: ['--max-old-space-size=256'] }).done;
}

test.each([
  ['companies', 'company_id', id],
  ['companies', 'company_id', () => COMPANY],
  ['companies', `company_id\n${COMPANY}`, () => ''],
  ['accounts', `company_id,account_id\n${COMPANY},${ACCOUNT}`, (n: number) => `${id(n)},${n}`],
  ['accounts', 'company_id,account_id', (n: number) => `${COMPANY},${n}`],
  ['exceptions', EXCEPTIONS_HEADER.join(), (n: number) => `${id(n)},A,,,2999-1-1,x,y`],
  [
    'exceptions',
    EXCEPTIONS_HEADER.join(),
    (n: number) => `${COMPANY},IAM.1,,*${n.toString(36)}*,29990101,x,y`,
  ],
  ['exceptions', EXCEPTIONS_HEADER.join(), (n: number) => `${COMPANY},A.${n},,*,2999-1-1,x,y`],
  ['exceptions', EXCEPTIONS_HEADER.join(), (n: number) => `${COMPANY},IAM.1,${n},,2999-1-1,x,y`],
  ['controls', 'control_id,severity', (n: number) => `A.${n},LOW`],
])('a %s file at the limit is read within a heap of 256 MB: %#', async (kind, header, rowOf) => {
  // Each account of one company that reports nothing is a gap, and half a million gaps need more to publish.
  const isPublished = header !== 'company_id,account_id';
  const { status, stdout, stderr } = await scoreWith(kind, filled(header, rowOf), isPublished);
  expect([status, stdout, stderr.match(/.*(error|FATAL).*/)?.[0]]).toEqual([
    0,
    expect.stringContaining('0.0%'),
    undefined,
  ]);
});

test('findings that are given as the controls get an error', async () => {
  const line = `[${'1,'.repeat(LARGEST_SHEET_BYTES / 2 - 2)}1]`;
  expect(await scoreWith('controls', line)).toMatchObject({
    stderr: expect.stringContaining('no row has the headers'),
  });
});
