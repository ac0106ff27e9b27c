import { expect, test } from '@jest/globals';
import { skipped } from '../../lib/results/reports/outcome.js';
import { OutcomeLedger } from '../../lib/workflow/ledger/company-outcomes.js';
import { folderStore } from '../support/files.js';
import { COMPANY } from '../support/findings.js';

test('an outcome that cannot be read fails its company, and no other', async () => {
  const ledger = new OutcomeLedger(folderStore({ 'run/outcomes/broken000001': '{"version":1,"outc' }), 'run');
  await ledger.record(skipped(COMPANY, 'No data in window'));
  expect(await ledger.readOutcomes()).toEqual([
    { status: 'failed', company_id: 'broken000001', error: expect.stringContaining('is damaged') },
    { status: 'skipped', company_id: COMPANY, reason: 'No data in window' },
  ]);
});
