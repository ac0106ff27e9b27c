import { cpSync, readdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { LakeCatalog } from '../../lib/engine/duckdb/lake-catalog.js';
import { allRows, type QueryEngine } from '../../lib/engine/query-engine.js';
import { dayFolder } from '../../lib/results/layout.js';
import { STORED_TABLES } from '../../lib/results/tables.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { scoreCompany } from '../../lib/workflow/score-company.js';
import { startCloud } from '../support/aws/cloud.js';
import { awsError } from '../support/aws/gateway.js';
import { cli, cliKilledAfter, diskFullAfter, startCli } from '../support/cli.js';
import { everyFault, faultyStore } from '../support/faults.js';
import { folder, folderStore, snapshot } from '../support/files.js';
import { COMPANY, DATE, finding } from '../support/findings.js';
import { JOB, localEngine, writeBronze } from '../support/lake.js';

const cloud = await startCloud();
const FOLDERS = STORED_TABLES.map((table) => dayFolder(table, { ...JOB, company: COMPANY }));
const RECORD = `_days/${COMPANY}/${DATE}.company.json`;
const SCORE_OWED = `_debts/${COMPANY}/score/${DATE}`;
const oldLake = folder();
const newLake = folder();
await writeBronze(oldLake, COMPANY, [finding({ result: 'FAILED' })]);
await writeBronze(newLake, COMPANY, [finding(), finding({ region: 'eu-west-1' })]);
const engine = await localEngine(newLake);

// What an earlier run left under other rules: this day in two parts, another day, and another company.
const published = folderStore({ 'other0000001/aws/control_status/2026-01-05/part-00000.csv.gz': 'theirs' });
for (const date of [DATE, '2026-01-15'])
  await scoreCompany(
    COMPANY,
    { ...JOB, date, rules: 'aws' },
    { engine: await localEngine(oldLake), store: published },
  );
await published.write(`${FOLDERS[2]}part-00001.csv.gz`, 'a second part');

function copyOfPublished() {
  const copy = folderStore();
  cpSync(published.root, copy.root, { recursive: true });
  return copy;
}

const rerun = copyOfPublished();
await scoreCompany(COMPANY, JOB, { engine, store: rerun });
const before = await snapshot(published);
const after = await snapshot(rerun);

/** Marked folders hold whole files, all of the run that the day's record describes, and nothing outside this day and its debt has changed. */
async function expectSound(store: FolderStore) {
  const now = await snapshot(store);
  const marked = FOLDERS.filter((each) => `${each}_SUCCESS` in now);
  const vouchedFor = (files: Record<string, string>) =>
    Object.entries(files).filter(([key]) =>
      key === RECORD
        ? marked.length > 0
        : marked.some((each) => key.startsWith(each)) ||
          ![...FOLDERS, `_debts/${COMPANY}/day/${DATE}`, SCORE_OWED].some((each) => key.startsWith(each)),
    );
  expect([vouchedFor(before), vouchedFor(after)]).toContainEqual(vouchedFor(now));
}

test('each storage call may fail, before or after it takes effect', async () => {
  const attempt = (store: ObjectStore, tables: FolderStore) =>
    scoreCompany(COMPANY, JOB, {
      engine,
      store,
      warehouse: { store: tables, catalog: new LakeCatalog(tables) },
    });
  const counting = faultyStore(copyOfPublished());
  await attempt(counting.store, folderStore());
  expect(counting.state.calls).toBeGreaterThan(12);
  for (const fault of everyFault(counting.state.calls)) {
    const store = copyOfPublished();
    const tables = folderStore();
    const outcome = await attempt(faultyStore(store, fault).store, tables).catch((error) => error.message);
    await expectSound(store);
    if (outcome !== 'Injected fault') expect(await snapshot(store)).toEqual(after);
    await attempt(store, tables);
    expect(await snapshot(store)).toEqual(after);
  }
});

test('so may each call on the summary tables', async () => {
  const attempt = (tables: FolderStore, store: ObjectStore) =>
    scoreCompany(COMPANY, JOB, {
      engine,
      store: folderStore(),
      warehouse: { store, catalog: new LakeCatalog(tables) },
    });
  const clean = folderStore();
  const counting = faultyStore(clean);
  await attempt(clean, counting.store);
  for (const fault of everyFault(counting.state.calls)) {
    const tables = folderStore();
    await expect(attempt(tables, faultyStore(tables, fault).store)).rejects.toThrow('Injected fault');
    await attempt(tables, tables);
    expect(await snapshot(tables)).toEqual(await snapshot(clean));
  }
});

test('so may each Athena call, and the read of its result', async () => {
  await cloud.serveLake(newLake);
  const steps = [
    ...[1, 2, 3].map((nth) => ['GetTableMetadata', nth] as const),
    ...['StartQueryExecution', 'GetQueryExecution', 'result'].map((operation) => [operation, 1] as const),
  ];
  for (const [operation, nth] of steps) {
    for (const when of ['before', 'after']) {
      let seen = 0;
      cloud.gateway.intercept = async (call, pass) => {
        const isResult = call.operation === 'GET' && call.url.pathname.startsWith('/results/');
        if ((isResult ? 'result' : call.operation) !== operation || ++seen !== nth) return pass();
        const answer = when === 'after' && (await pass());
        return answer && isResult ? { ...answer, cutAfter: 250 } : awsError(call, 'InjectedFault');
      };
      const store = copyOfPublished();
      await expect(scoreCompany(COMPANY, JOB, { engine: cloud.engine(), store })).rejects.toThrow(
        /InjectedFault|aborted/,
      );
      expect(await snapshot(store)).toEqual(before);
      await scoreCompany(COMPANY, JOB, { engine: cloud.engine(), store });
      expect(await snapshot(store)).toEqual(after);
    }
  }
});

test('an engine that fails after its first rows changes nothing', async () => {
  const failing: QueryEngine = Object.create(engine, {
    query: {
      async *value(sql: string) {
        yield await allRows(engine.query(sql));
        if (sql.includes('normalised')) throw new Error('Injected fault');
      },
    },
  });
  const store = copyOfPublished();
  await expect(scoreCompany(COMPANY, JOB, { engine: failing, store })).rejects.toThrow('Injected fault');
  expect(await snapshot(store)).toEqual(before);
});

test('the process may be killed at any point', async () => {
  let kills = 0;
  for (let changes = 1; ; changes += 2) {
    const store = copyOfPublished();
    const args = ['run', '--lake', newLake, '--out', store.root, '--date', DATE, '--no-tables'];
    if (!(await cliKilledAfter(changes, ...args))) break;
    kills++;
    await expectSound(store);
    expect((await cli(...args)).status).toBe(0);
    expect(await snapshot(store)).toEqual(after);
  }
  expect(kills).toBeGreaterThan(8);
});

test('of two runs at once, one result stands whole', async () => {
  const otherJob = { ...JOB, compression: 'none' } as const;
  const alone = copyOfPublished();
  const oldEngine = await localEngine(oldLake);
  await scoreCompany(COMPANY, otherJob, { engine: oldEngine, store: alone });
  for (let round = 0; round < 10; round++) {
    const store = copyOfPublished();
    await Promise.all([
      scoreCompany(COMPANY, JOB, { engine, store }),
      scoreCompany(COMPANY, otherJob, { engine: oldEngine, store }),
    ]);
    expect([after, await snapshot(alone)]).toContainEqual(await snapshot(store));
  }
});

test('wherever the disk fills up, the earlier day stands or the new one does, and the cause is named', async () => {
  const outcomes = new Set<string>();
  for (let writes = 0; !outcomes.has('published'); writes++) {
    const store = copyOfPublished();
    const args = ['run', '--lake', newLake, '--out', store.root, '--date', DATE, '--no-tables'];
    const { status, stderr } = await startCli(args, diskFullAfter(writes)).done;
    const now = await snapshot(store);
    const isOwed = (key: string) => status !== 0 && key.startsWith(SCORE_OWED);
    expect([before, after]).toContainEqual(
      Object.fromEntries(Object.entries(now).filter(([key]) => !isOwed(key))),
    );
    if (status !== 0) expect(stderr).toMatch(/^error: .*Cannot write .*no space left on device/m);
    expect(
      readdirSync(store.root, { recursive: true }).filter((name) => String(name).endsWith('.tmp')),
    ).toEqual([]);
    outcomes.add(status === 0 ? 'published' : now[RECORD] === before[RECORD] ? 'kept' : 'no report');
  }
  expect([...outcomes]).toEqual(['kept', 'no report', 'published']);
});
