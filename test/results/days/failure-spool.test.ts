import { expect, test } from '@jest/globals';
import { allRows } from '../../../lib/engine/query-engine.js';
import { FailureSpool } from '../../../lib/results/days/failure-spool.js';

test('failures come back in order, those kept as they are and those that were packed', async () => {
  const place = {
    account_id: '1',
    region_id: 'r',
    control_id: 'A.1',
    account_name: '本番',
    control_title: '',
  };
  const failures = Array.from({ length: 23_456 }, (_, n) => ({
    ...place,
    resource_id: `arn:${n}`,
    resource_type: 't',
    severity: 'low' as const,
    suppressed: n % 3 === 0,
  }));
  const spool = new FailureSpool();
  for (let at = 0; at < failures.length; at += 700) await spool.add(failures.slice(at, at + 700));
  for (const batches of [spool.read(), spool.drain()])
    expect(JSON.stringify(await allRows(batches as AsyncIterable<object[]>), Object.keys(failures[0]))).toBe(
      JSON.stringify(failures),
    );
});
