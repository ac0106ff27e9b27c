import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { readDigest } from '../../lib/delivery/digest/digest.js';
import { buildDashboard } from '../../lib/delivery/pages/build.js';
import { deliverPage, rebuildIndex } from '../../lib/delivery/pages/deliver.js';
import { DailyResults } from '../../lib/results/company-index/daily-results.js';
import { resultsToDeliver } from '../../lib/results/company-index/handover.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { companyCall, debtOf, debtorOf } from '../support/delivery.js';
import { copyOf, folderStore, keysOf, pageText, readText } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import {
  asFirstRelease,
  controlRowsOf,
  dayAt,
  editPart,
  failing,
  partKey,
  publishDay,
  resultsIn,
} from '../support/published.js';

const INDEX = `_index/${COMPANY}/`;
const base = folderStore();
for (const offset of [-4, -3, -2, -1, 0])
  await publishDay(base, dayAt(offset), [
    {},
    failing(`r${offset}`),
    { resource: `r${offset - 1}`, control: `S3.${-offset}` },
  ]);

const deliver = (store: ObjectStore, site: ObjectStore) =>
  deliverPage(companyCall(store), { site, today: DATE });
const each = async (store: ObjectStore, change: (bytes: Buffer) => Uint8Array) => {
  for (const key of await keysOf(store, INDEX)) await store.write(key, change(await buffer(store.read(key))));
};
const reworded = (from: string, to: string) => (bytes: Buffer) =>
  gzipSync(
    gunzipSync(bytes)
      .toString()
      .replace(from, to)
      .replace(/"total":\d+/g, '"total":99'),
  );
const removeDay = async (store: ObjectStore, date: string, prefix = '') =>
  store.remove((await keysOf(store, prefix)).filter((key) => key.includes(date)));

const EVENTS: Record<string, (store: FolderStore) => Promise<unknown>> = {
  'nothing has happened': async () => undefined,
  'it is missing': async (store) => store.remove(await keysOf(store, INDEX)),
  'it is cut off': (store) => each(store, (bytes) => bytes.subarray(0, -5)),
  'it is empty': (store) => each(store, () => Buffer.alloc(0)),
  "it is another company's": (store) => each(store, reworded(COMPANY, 'other0000001')),
  'it is of a later version': (store) => each(store, reworded('"version":1', '"version":2')),
  'an old day was run again without it': (store) => publishDay(store, dayAt(-3), [failing('only')]),
  'an old day was run again in the other layout': (store) =>
    publishDay(store, dayAt(-3), [failing('only')], { layout: 'hive' }),
  'the newest day was run again without it': (store) => publishDay(store, DATE, [failing('only')]),
  'a later day was run without it': (store) => publishDay(store, dayAt(1), [failing('only')]),
  'a backfill gave later days a gap': (store) =>
    publishDay(store, dayAt(-5), [{}, { account: '999999999999' }]),
  'the first release wrote a day': (store) => asFirstRelease(store, dayAt(-3)),
  'a day was deleted': (store) => removeDay(store, dayAt(-3)),
  "a day's files were deleted": (store) => removeDay(store, dayAt(-3), COMPANY),
  "an old day's scores were damaged": (store) =>
    editPart(store, partKey('account_compliance_summary', dayAt(-3)), () => 'damaged'),
};

describe.each(Object.entries(EVENTS))('with an index, when %s', (_, happen) => {
  async function afterIt() {
    const store = new FolderStore(copyOf(base.root));
    const site = folderStore();
    await deliver(store, site);
    expect(await keysOf(store, INDEX)).toEqual([`${INDEX}summary.json.gz`, `${INDEX}trend.json.gz`]);
    await happen(store);
    const fromDays = folderStore();
    await buildDashboard(store, fromDays, { today: DATE });
    return { store, site, fromDays };
  }

  test('the page is the one that the days give', async () => {
    const { store, site, fromDays } = await afterIt();
    await deliver(store, site);
    const key = `${COMPANY}/index.html`;
    expect(await readText(site, key)).toBe(await readText(fromDays, key));
  });

  test("the operator's index is the one that the days give, whatever the page holds", async () => {
    const { store, site, fromDays } = await afterIt();
    await site.write(`${COMPANY}/index.html`, 'not read');
    await rebuildIndex(store, { site, today: DATE });
    expect(await pageText(site, 'index.html')).toBe(await pageText(fromDays, 'index.html'));
  });
});

describe('a day whose folders were not listed', () => {
  const key = partKey('control_status');
  async function opened() {
    const store = new FolderStore(copyOf(base.root));
    const results = new DailyResults(store, COMPANY);
    return { store, day: await results.open((await results.list()).days.at(-1)!) };
  }

  test('is read though a part was unpacked', async () => {
    const { store, day } = await opened();
    await store.write(key.replace('.gz', ''), await readText(store, key));
    await store.remove([key]);
    expect(await controlRowsOf(day)).toEqual(await controlRowsOf(await resultsIn(base).day()));
  });

  test('is damaged if a part is missing', async () => {
    const { store, day } = await opened();
    await store.remove([key]);
    await expect(day.check()).rejects.toThrow(`are damaged: ${store.url(key)} is missing`);
  });

  test('is not taken for damaged if it is published again meanwhile', async () => {
    const { store, day } = await opened();
    await publishDay(store, DATE, [failing('only')]);
    await expect(controlRowsOf(day)).rejects.toThrow('was published again while it was being read');
  });
});

describe('what a run hands to its messages', () => {
  const date = dayAt(1);
  async function published(before?: (store: ObjectStore) => Promise<void>) {
    const store = new FolderStore(copyOf(base.root));
    await before?.(store);
    await publishDay(store, date, [{}, failing('new'), { resource: 'r0' }], { debtor: debtorOf('digest') });
    return store;
  }
  const digestOf = async (store: ObjectStore, id = 'run', debts = [debtOf({ date, runId: id })]) =>
    readDigest(await resultsToDeliver({ store, company: COMPANY, run: { id, date }, debts }));

  test('gives the digest that the days give', async () => {
    const store = await published();
    expect(await digestOf(store)).toEqual(await readDigest(resultsIn(store)));
  });

  test.each(['failing_resources', 'company_summary'])(
    'does not vouch for a day before with a damaged %s',
    async (table) => {
      const store = await published((own) => editPart(own, partKey(table), () => 'damaged'));
      expect(await digestOf(store)).toMatchObject({ previous_date: dayAt(-1), damaged_days: [DATE] });
    },
  );

  test("is of no use to another run, or for another run's debt", async () => {
    const store = await published();
    await publishDay(store, dayAt(2), [{}]);
    const digests = [
      digestOf(store),
      digestOf(store, 'other'),
      digestOf(store, 'run', [debtOf({ runId: 'other' })]),
    ];
    expect((await Promise.all(digests)).map((digest) => digest.date)).toEqual([date, dayAt(2), dayAt(2)]);
  });
});

test('an index that cannot be written fails nothing, and is warned of', async () => {
  const store = new FolderStore(copyOf(base.root));
  const site = folderStore();
  await store.write(INDEX.slice(0, -1), 'in the way');
  const warning = expect.stringMatching(/Cannot write .*_index.*runs are slower/);
  expect(await publishDay(store, dayAt(1), [{}], { debtor: debtorOf('digest') })).toMatchObject({
    status: 'succeeded',
    warnings: [warning],
  });
  expect(await deliver(store, site)).toEqual({ status: 'delivered', detail: warning });
  await rebuildIndex(store, { site, today: DATE });
  expect(await pageText(site, 'index.html')).toContain(`Last result: ${dayAt(1)}`);
});

test('a page follows its results after their newest day was deleted, but not other results that share a day', async () => {
  const store = new FolderStore(copyOf(base.root));
  const site = folderStore();
  await deliver(store, site);
  const next = (from: ObjectStore) =>
    deliverPage(companyCall(from, { debts: [debtOf({ date: dayAt(1) })] }), { site, today: DATE });
  const trial = folderStore();
  for (const offset of [-2, 1]) await publishDay(trial, dayAt(offset), [{}]);
  await expect(next(trial)).rejects.toThrow('built from other results');
  await removeDay(store, DATE);
  await publishDay(store, dayAt(1), [{}]);
  expect(await next(store)).toMatchObject({ status: 'delivered' });
});
