// `npm run bench` runs every benchmark, and `npm run bench -- logs unzip` those named.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import path from 'node:path';
import '../support/setup.js';
import { ROOT } from '../support/tools.js';
import { benchDashboard, benchIndex } from './dashboard.js';
import { benchExceptions } from './exceptions.js';
import { benchIngest, benchScore } from './ingest.js';
import { benchLogs } from './logs.js';
import { hubscore, race, show, target } from './measure.js';
import { benchPortal } from './portal.js';
import { benchManyCompanies, benchResources, benchScoring, benchSpill } from './scoring.js';
import { benchUnzip } from './unzip.js';

async function benchStartUp(work: string) {
  console.log('\nStarting up');
  const { help, node } = await race(21, {
    help: { command: hubscore('--help') },
    node: { command: [process.execPath, '-e', '0'] },
  });
  target(
    `--help ÷ node -e 0 (${(help.seconds * 1000).toFixed(0)} ÷ ${(node.seconds * 1000).toFixed(0)} ms)`,
    help.seconds / node.seconds,
    'at most',
    3,
  );
  target(
    'the per-company Lambda, MB',
    statSync(path.join(ROOT, 'dist/lambdas/score-company/index.mjs')).size / 1e6,
    'at most',
    2,
  );
  const { demo } = await race(3, { demo: { command: hubscore('demo', '--out', work) } });
  show('hubscore demo', demo);
  target('seconds', demo.seconds, 'at most', 30);
}

async function benchInJest(file: string) {
  execFileSync(
    'npm',
    ['run', '--silent', 'jest', '--', file, '--testTimeout=600000', '--selectProjects', 'bench'],
    {
      cwd: ROOT,
      stdio: 'inherit',
    },
  );
}

const BENCHMARKS: Record<string, (work: string) => Promise<void>> = {
  scoring: benchScoring,
  resources: benchResources,
  exceptions: benchExceptions,
  index: benchIndex,
  'many-companies': benchManyCompanies,
  spill: benchSpill,
  'round-trips': () => benchInJest('round-trips'),
  fetch: () => benchInJest('fetch'),
  'large-company': () => benchInJest('large-company'),
  'largest-files': () => benchInJest('largest-files'),
  score: benchScore,
  ingest: benchIngest,
  logs: benchLogs,
  dashboard: benchDashboard,
  portal: benchPortal,
  unzip: benchUnzip,
  'start-up': benchStartUp,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (!names.every((name) => name in BENCHMARKS))
  throw new Error(`The benchmarks are ${Object.keys(BENCHMARKS).join(', ')}`);
console.log(
  `${cpus().length} × ${cpus()[0].model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB, Node ${process.versions.node}`,
);
for (const name of names) {
  const work = mkdtempSync(path.join(tmpdir(), 'hubscore-bench-'));
  await BENCHMARKS[name](work).finally(() => rmSync(work, { recursive: true, force: true }));
}
