import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { addDays } from '../../lib/days.js';
import { SCORE_TABLES } from '../../lib/results/tables.js';
import { pythonTools } from '../support/tools.js';
import { duckdb } from './bare-duckdb.js';
import { floorSql, generateBronze, JOB_DATE } from './bronze.js';
import { hubscore, measure, race, show, target } from './measure.js';

export async function benchScoring(work: string) {
  const usual = await compare(work, 10, 100_000, 5);
  target('Spark ÷ hubscore', usual.spark.seconds / usual.hubscore.seconds, 'at least', 20);
  target('hubscore ÷ floor', usual.hubscore.seconds / usual.floor.seconds, 'at most', 2.5);

  const tenfold = await compare(work, 10, 1_000_000, 3);
  target('hubscore ÷ floor', tenfold.hubscore.seconds / tenfold.floor.seconds, 'at most', 2.5);
  target('tenfold ÷ usual', tenfold.hubscore.seconds / usual.hubscore.seconds, 'at most', 11);
  target('memory, MB', tenfold.hubscore.megabytes, 'at most', 2000);
}

export async function benchResources(work: string) {
  console.log('\n10 companies of 100,000 rows, of which 9% fail');
  const [lake, named] = ['lake', 'named'].map((name) => path.join(work, name));
  await generateBronze(lake, 10, 100_000);
  await generateBronze(named, 10, 100_000, { hasRequirements: true });
  const out = (name: string) => path.join(work, `${name}-out`);
  await measure(run(named, out('before'), '--date', addDays(JOB_DATE, -1)));
  const whole = run(named, out('whole'));
  const results = await race(5, {
    plain: run(lake, out('plain'), '--no-resources'),
    listed: run(lake, out('listed')),
    whole: {
      ...whole,
      prepare: () => (whole.prepare(), cpSync(out('before'), out('whole'), { recursive: true })),
    },
  });
  assertSameTables(out('listed'), out('plain'));
  show('hubscore run --no-resources', results.plain);
  show('with resources', results.listed);
  show('and with changes and 12 requirements each', results.whole);
  target('resources ÷ without', results.listed.seconds / results.plain.seconds, 'at most', 1.5);
  target('all three ÷ without', results.whole.seconds / results.plain.seconds, 'at most', 1.5);
}

export async function benchManyCompanies(work: string) {
  const many = await compare(work, 1000, 1000, 3);
  target('hubscore ÷ floor', many.hubscore.seconds / many.floor.seconds, 'at most', 5);
}

/** One company whose findings alone are several times the engine's memory. */
export async function benchSpill(work: string) {
  console.log('\nOne company of 6,000,000 rows');
  const lake = path.join(work, 'large-lake');
  await generateBronze(lake, 1, 6_000_000);
  const free = path.join(work, 'free');
  const tight = path.join(work, 'tight');
  show('hubscore run', await measure(run(lake, free)));
  show('hubscore run --memory 300MB', await measure(run(lake, tight, '--memory', '300MB')));
  assertSameTables(free, tight);
}

async function compare(work: string, companies: number, rows: number, rounds: number) {
  console.log(`\n${companies.toLocaleString('en')} companies of ${rows.toLocaleString('en')} rows`);
  const [lake, ours, theirs] = ['lake', 'ours', 'theirs'].map((name) =>
    path.join(work, `${name}-${companies}x${rows}`),
  );
  await generateBronze(lake, companies, rows);
  const bytes = filesUnder(lake).reduce((sum, file) => sum + statSync(file).size, 0);
  const python = path.join(pythonTools('spark', 'test/bench/requirements.txt'), 'python');
  const results = await race(rounds, {
    hubscore: run(lake, ours, '--no-resources'),
    spark: {
      command: [python, path.join(import.meta.dirname, 'spark_job.py'), lake, theirs, JOB_DATE],
      env: {
        SPARK_LOCAL_IP: '127.0.0.1',
        PYSPARK_PYTHON: python,
        PATH: `${path.dirname(python)}:${process.env.PATH}`,
      },
      rounds: companies === 10 && rows === 100_000 ? 3 : 1,
      prepare: () => rmSync(theirs, { recursive: true, force: true }),
    },
    floor: { command: duckdb(floorSql(lake)) },
  });
  assertSameTables(ours, theirs);
  const { startup } = JSON.parse(results.spark.stdout);
  console.log(`  ${(bytes / 1e6).toFixed(1)} MB of Parquet; Spark wrote the same three tables`);
  show('hubscore run --no-resources', results.hubscore);
  show(`Spark (of which start-up ${startup.toFixed(2)} s)`, results.spark);
  show('floor', results.floor);
  const ratios = [results.spark.seconds, results.spark.seconds - startup].map((each) =>
    (each / results.hubscore.seconds).toFixed(1),
  );
  console.log(`  Spark takes ${ratios[0]} times as long, and ${ratios[1]} times without its start-up`);
  return results;
}

function run(lake: string, out: string, ...options: string[]) {
  return {
    command: hubscore(
      'run',
      '--lake',
      lake,
      '--out',
      out,
      '--date',
      JOB_DATE,
      '--layout',
      'hive',
      ...options,
    ),
    prepare: () => rmSync(out, { recursive: true, force: true }),
  };
}

/** Compares the text of every row, in order, however the rows are split into parts. */
function assertSameTables(left: string, right: string) {
  // The Databricks job has no company summary.
  for (const table of SCORE_TABLES.filter((each) => each !== 'company_summary')) {
    const companies = (out: string) =>
      readdirSync(path.join(out, table)).filter((name) => name.startsWith('company_id='));
    assert.ok(companies(left).length > 0);
    assert.deepEqual(companies(left), companies(right));
    for (const company of companies(left)) {
      const [ours, theirs] = [left, right].map((out) => linesUnder(path.join(out, table, company)));
      const first = ours.findIndex((line, index) => line !== theirs[index]);
      assert.equal(ours[first], theirs[first], `${table}, ${company}: line ${first + 1} differs`);
      assert.equal(ours.length, theirs.length);
    }
  }
}

function linesUnder(folder: string) {
  const parts = filesUnder(folder).filter((file) => /\/part-[^/]*\.gz$/.test(file));
  return parts.flatMap((file, index) =>
    gunzipSync(readFileSync(file))
      .toString()
      .trimEnd()
      .split('\n')
      .slice(index === 0 ? 0 : 1),
  );
}

function filesUnder(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) =>
    path.join(folder, name),
  );
  return paths.filter((each) => statSync(each).isFile()).sort();
}
