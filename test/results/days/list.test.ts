import { utimesSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { isOwnPart } from '../../../lib/results/layout.js';
import type { ObjectStore } from '../../../lib/storage/object-store.js';
import { FolderStore } from '../../../lib/storage/stores/folder-store.js';
import { scoreCompany } from '../../../lib/workflow/score-company.js';
import { faultyStore } from '../../support/faults.js';
import { copyOf, folderStore, keysOf } from '../../support/files.js';
import { DATE } from '../../support/findings.js';
import { JOB, localEngine } from '../../support/lake.js';
import { controlRowsOf, publishDay, resultsIn } from '../../support/published.js';
import { casePath } from '../../support/tools.js';

test.each([
  ['company', 'hive'],
  ['hive', 'company'],
] as const)(
  'of a day that was published in the %s layout and then in the %s one, the later counts',
  async (first, last) => {
    const store = folderStore();
    await publishDay(store, DATE, [{ result: 'FAILED' }], { layout: first });
    for (const key of await keysOf(store)) utimesSync(store.url(key), 1_000, 1_000);
    await publishDay(store, DATE, [{}], { layout: last });
    const { days } = await resultsIn(store).list();
    expect(days).toMatchObject([{ date: DATE, layout: last }]);
    expect(await controlRowsOf(await resultsIn(store).day())).toMatchObject([{ control_status: 'PASSED' }]);
  },
);

describe("Spark's marker at a table's root", () => {
  const sparkResults = () => new FolderStore(copyOf(casePath('spark/hive')));
  const listing = (store: FolderStore) => resultsIn(store, 'cases0000001').list();

  test('finishes its days, and without it they are not', async () => {
    const store = sparkResults();
    expect(await listing(store)).toMatchObject({ days: [{ date: DATE, layout: 'hive' }], unfinished: [] });
    await store.remove(['standards_summary/_SUCCESS']);
    expect(await listing(store)).toMatchObject({ days: [], unfinished: [{ date: DATE }] });
  });

  test('vouches for no mix, wherever a rerun by hubscore stops', async () => {
    const lake = casePath('spark/lake');
    const engine = await localEngine(lake);
    const rerun = (store: ObjectStore) =>
      scoreCompany('cases0000001', { ...JOB, layout: 'hive' }, { engine, store });
    const counting = faultyStore(sparkResults());
    await rerun(counting.store);
    const seen = new Set<string>();
    for (let call = 1; call <= counting.state.calls; call++) {
      const store = sparkResults();
      await rerun(faultyStore(store, { call, when: 'after' }).store).catch(() => undefined);
      const [listed] = (await listing(store)).days;
      const day = listed && (await resultsIn(store, 'cases0000001').day());
      const keys = [...(day?.tables.values() ?? [])].flatMap(({ parts }) => parts.map(({ key }) => key));
      seen.add([...new Set(keys.map((key) => (isOwnPart(key) ? 'hubscore' : 'Spark')))].join());
    }
    expect([...seen]).toEqual(['Spark', '', 'hubscore']);
  });
});
