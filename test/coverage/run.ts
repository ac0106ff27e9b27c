// Runs `npm test` on an instrumented copy of the checkout, so that the bundled CLI and Lambdas count too.
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import libCoverage from 'istanbul-lib-coverage';
import { createInstrumenter } from 'istanbul-lib-instrument';
import { createContext } from 'istanbul-lib-report';
import reports from 'istanbul-reports';
import { ROOT } from '../support/tools.js';

const NOT_COPIED = /^(\.git|\.cache|cdk\.out|coverage|dist|hubscore-demo|node_modules)$/;

const copy = realpathSync(mkdtempSync(path.join(tmpdir(), 'hubscore-coverage-')));
for (const name of readdirSync(ROOT).filter((each) => !NOT_COPIED.test(each)))
  cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });
symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'), 'junction');

const counts = path.join(copy, 'counts');
const saver = path.join(copy, 'test/coverage/save-counts.mjs');
mkdirSync(counts);
writeFileSync(saver, readFileSync(saver, 'utf8').replace("'COUNTS_FOLDER'", JSON.stringify(counts)));

const files = new Map<string, libCoverage.FileCoverageData>();
for (const folder of ['bin', 'lambdas', 'lib']) {
  for (const name of readdirSync(path.join(ROOT, folder), { recursive: true, encoding: 'utf8' })) {
    if (!/(?<!\.d)\.tsx?$/.test(name)) continue;
    const source = path.join(ROOT, folder, name);
    const instrumenter = createInstrumenter({
      esModules: true,
      coverageGlobalScope: 'globalThis',
      coverageGlobalScopeFunc: false,
      parserPlugins: name.endsWith('x') ? ['typescript', 'jsx'] : ['typescript'],
    });
    const code = instrumenter.instrumentSync(readFileSync(source, 'utf8'), source);
    writeFileSync(path.join(copy, folder, name), `${code}\nimport ${JSON.stringify(saver)};\n`);
    files.set(source, instrumenter.lastFileCoverage());
  }
}

// The counters make a bundle larger than that test allows.
const options = ['--testNamePattern=^(?!.*is under 2 MB)', ...process.argv.slice(2)];
const { status } = spawnSync('npm', ['test', '--', ...options], {
  cwd: copy,
  stdio: 'inherit',
});

for (const name of readdirSync(counts)) {
  const text = readFileSync(path.join(counts, name), 'utf8');
  // Its process was killed while it saved.
  if (!text.endsWith('\n')) continue;
  for (const [source, s, f, b] of JSON.parse(text)) {
    const sum = files.get(source)!;
    for (const id in s) sum.s[id] += s[id];
    for (const id in f) sum.f[id] += f[id];
    for (const id in b) sum.b[id] = sum.b[id].map((count, arm) => count + b[id][arm]);
  }
}
rmSync(copy, { recursive: true, force: true });

const coverageMap = libCoverage.createCoverageMap(Object.fromEntries(files));
const context = createContext({ dir: path.join(ROOT, 'coverage'), coverageMap });
reports.create('text', { skipFull: true, skipEmpty: true, maxCols: 140 }).execute(context);
for (const kind of ['html', 'json', 'text-summary'] as const) reports.create(kind).execute(context);
process.exitCode = status ?? 1;
