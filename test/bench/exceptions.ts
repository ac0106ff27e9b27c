import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { EXCEPTIONS_HEADER } from '../../lib/companies/exceptions-file.js';
import { generateBronze, JOB_DATE } from './bronze.js';
import { hubscore, race, show, target } from './measure.js';

/** Every row is for all accounts, which is the most work. Ids end in 17 hexadecimal digits. */
const PATTERNS = [
  (hex: string) => `arn:aws:ec2:*:instance/i-${hex}*`,
  (hex: string) => `*${hex}`,
  (hex: string) => `*:instance/*${hex}*0*`,
];

const wholeId = (hex: string) => `arn:aws:ec2:us-east-1:100000000000:instance/i-${hex.padEnd(17, '0')}`;

export async function benchExceptions(work: string) {
  const [lake, out] = ['lake', 'out'].map((name) => path.join(work, name));
  await generateBronze(lake, 1, 2_740_000, { passing: 0 });
  const fileOf = (patterns: number) => {
    const rows = Array.from({ length: 10_000 }, (_, n) => {
      const idOf = n < patterns ? PATTERNS[Math.floor(n / 300) % 3] : wholeId;
      const resource = idOf(n.toString(16).padStart(4, '0'));
      return ['bench0000000', `EC2.${n % 300}`, '', resource, '2026-12-31', `Ticket ${n}`, 'The CISO'];
    });
    const file = path.join(work, `${patterns}.csv`);
    writeFileSync(file, [EXCEPTIONS_HEADER, ...rows].join('\n'));
    return file;
  };
  const run = (...flags: string[]) => ({
    command: hubscore('run', '--lake', lake, '--out', out, '--date', JOB_DATE, '--format', 'json', ...flags),
    prepare: () => rmSync(out, { recursive: true, force: true }),
  });
  const { plain, ...accepting } = await race(5, {
    'a tenth are patterns': run('--exceptions', fileOf(1_000)),
    plain: run(),
    'all are patterns': run('--exceptions', fileOf(10_000)),
  });
  const failures = JSON.parse(plain.stdout).succeeded[0].resource_rows;
  assert.ok(failures >= 1_000_000);
  console.log(`\nOne company of ${failures.toLocaleString('en')} failures, and 10,000 exceptions`);
  show('without them', plain);
  for (const [kind, measured] of Object.entries(accepting)) {
    show(kind, measured);
    target('with ÷ without', measured.seconds / plain.seconds, 'at most', 1.1);
  }
}
