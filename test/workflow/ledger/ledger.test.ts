import { expect, test } from '@jest/globals';
import { ThrottledError } from '../../../lib/errors.js';
import { skipped } from '../../../lib/results/reports/outcome.js';
import { OutcomeLedger } from '../../../lib/workflow/ledger/company-outcomes.js';
import { folderStore } from '../../support/files.js';
import { COMPANY } from '../../support/findings.js';
import { JOB } from '../../support/lake.js';

test('an outcome that cannot be read fails its company, and no other', async () => {
  const ledger = new OutcomeLedger(folderStore({ 'run/outcomes/broken000001': '{"version":1,"outc' }), 'run');
  await ledger.record(skipped(COMPANY, 'No data in window'));
  await ledger.savePlan({
    runId: 'run',
    job: JOB,
    companies: ['broken000001', COMPANY],
    deliveries: [],
    warnings: [],
  });
  expect(await ledger.buildReport()).toMatchObject({
    failed: [{ company_id: 'broken000001', error: expect.stringContaining('is damaged') }],
    skipped: [{ company_id: COMPANY, reason: 'No data in window' }],
  });
});

test('one that is throttled fails nobody, and is left for the next attempt', async () => {
  const store = folderStore();
  const ledger = new OutcomeLedger(store, 'run');
  await ledger.record(skipped(COMPANY, 'No data in window'));
  await ledger.savePlan({ runId: 'run', job: JOB, companies: [COMPANY], deliveries: [], warnings: [] });
  const read = store.read.bind(store);
  store.read = async function* (key) {
    if (key.endsWith(COMPANY)) throw new ThrottledError('SlowDown');
    yield* read(key);
  };
  await expect(ledger.buildReport()).rejects.toThrow(ThrottledError);
});

test('a delivery that was due and left no result has failed', async () => {
  const ledger = new OutcomeLedger(folderStore(), 'run');
  await ledger.savePlan({
    runId: 'run',
    job: JOB,
    companies: [COMPANY],
    deliveries: ['page', 'event', 'index'],
    warnings: [],
  });
  await ledger.record(skipped(COMPANY, 'No data in window'));
  expect((await ledger.buildReport()).deliveries).toEqual([
    { delivery: 'event', company_id: COMPANY, status: 'failed', detail: 'No result was recorded' },
    { delivery: 'index', company_id: null, status: 'failed', detail: 'No result was recorded' },
  ]);
});

test('one that was not planned is not missed', async () => {
  const ledger = new OutcomeLedger(folderStore(), 'run');
  await ledger.savePlan({ runId: 'run', job: JOB, companies: [COMPANY], deliveries: ['page'], warnings: [] });
  await ledger.record(skipped(COMPANY, 'No data in window'));
  expect((await ledger.buildReport()).deliveries).toEqual([]);
});
