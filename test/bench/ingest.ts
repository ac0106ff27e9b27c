import assert from 'node:assert/strict';
import { createWriteStream, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { duckdb } from './bare-duckdb.js';
import { finding, findings } from './findings.js';
import { hubscore, measure, race, show, target } from './measure.js';

const FINDINGS = 200_000;

export async function benchIngest(work: string) {
  console.log(`\n${FINDINGS.toLocaleString('en')} findings as gzipped ASFF JSON Lines`);
  const [lines, document, lake] = ['findings.jsonl.gz', 'findings.json', 'ingest-lake'].map((name) =>
    path.join(work, name),
  );
  await pipeline(findings(FINDINGS, '', '\n', ''), createGzip({ level: 1 }), createWriteStream(lines));
  const ingest = (file: string) => ({
    command: hubscore('ingest', file, '--lake', lake, '--company', 'bench0000000', '--format', 'json'),
    prepare: () => rmSync(lake, { recursive: true, force: true }),
  });
  const results = await race(3, {
    hubscore: ingest(lines),
    floor: { command: duckdb(`COPY (SELECT * FROM read_json('${lines}')) TO '${work}/findings.parquet'`) },
  });
  assert.equal(JSON.parse(results.hubscore.stdout).findings, FINDINGS);
  show('hubscore ingest', results.hubscore);
  show('DuckDB read_json to Parquet', results.floor);
  target('hubscore ÷ DuckDB', results.hubscore.seconds / results.floor.seconds, 'at most', 3);

  const count = Math.ceil(2e9 / finding(0).length);
  await pipeline(findings(count, '{"Findings":[', ',', ']}'), createWriteStream(document));
  const large = await measure(ingest(document));
  assert.equal(JSON.parse(large.stdout).findings, count);
  show(`one ${(statSync(document).size / 1e9).toFixed(1)} GB document`, large);
  target('memory, MB', large.megabytes, 'at most', 1000);
}

export async function benchScore(work: string) {
  for (const [count, limit] of [
    [150_000, 600],
    [1_500_000, 2000],
  ]) {
    console.log(`\n${count.toLocaleString('en')} findings of 12 requirements each, scored without a lake`);
    const file = path.join(work, 'findings.jsonl.gz');
    await pipeline(findings(count, '', '\n', '', 12), createGzip({ level: 1 }), createWriteStream(file));
    const scored = await measure({
      command: hubscore('score', file, '--out', path.join(work, String(count))),
    });
    show('hubscore score --out', scored);
    target('memory, MB', scored.megabytes, 'at most', limit);
  }
}
