import path from 'node:path';
import { cli } from '../support/cli.js';
import { folder } from '../support/files.js';
import { asff, COMPANY, ocsf } from '../support/findings.js';

export const FINDINGS = JSON.stringify([
  asff(),
  ocsf({ control: 'S3.1', result: 'Fail' }),
  asff({ control: 'EC2.1', account: '000000000042' }),
]);
const inputs = folder({
  'good.json': FINDINGS,
  'cut.json': FINDINGS.slice(0, -20),
  'other.json': JSON.stringify(asff({ product: 'GuardDuty' })),
});
export const good = path.join(inputs, 'good.json');
export const cut = path.join(inputs, 'cut.json');
export const other = path.join(inputs, 'other.json');
export const ingest = (lake: string, time: string, ...files: string[]) =>
  cli('ingest', ...files, '--lake', lake, '--company', COMPANY, '--processed-at', time);
export const runArgs = (lake: string, out: { root: string }, date: string, ...flags: string[]) => [
  'run',
  '--lake',
  lake,
  '--out',
  out.root,
  '--date',
  date,
  ...flags,
];
