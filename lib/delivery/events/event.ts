import {
  DescribeEventBusCommand,
  type EventBridgeClient,
  PutEventsCommand,
} from '@aws-sdk/client-eventbridge';
import { callAws } from '../../aws.js';
import type { Day } from '../../days.js';
import { CompanyResults } from '../../results/company-results.js';
import { readComparison } from '../../results/comparison.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import type { Outcome } from '../../results/reports/outcome.js';
import { formatScore, REGION_DECIMALS, scoreValue } from '../../scoring/percent.js';
import type { ObjectStore } from '../../storage/object-store.js';
const EVENT_SOURCE = 'hubscore';
const DETAIL_TYPE = 'Company Outcome';
/** An event may have 256 KB. */
const MOST_GAPS = 100;

export interface EventRun {
  readonly environment: string;
  readonly runId: string;
  readonly date: Day;
  readonly isBackfill: boolean;
}

/** docs/delivering.md documents this. Keys may be added; any other change needs a new version. */
export async function eventDetail(store: ObjectStore, run: EventRun, outcome: Outcome): Promise<object> {
  const { company_id, status } = outcome;
  const results = new CompanyResults(store, company_id);
  const comparison = status === 'succeeded' ? await readComparison(results, run.date) : undefined;
  return {
    version: 1,
    environment: run.environment,
    run_id: run.runId,
    company_id,
    date: run.date,
    is_backfill:
      run.isBackfill || (comparison !== undefined && (await results.list()).days.at(-1)?.date !== run.date),
    outcome: status,
    reason: status === 'succeeded' ? null : status === 'skipped' ? outcome.reason : outcome.error,
    rules: comparison?.day.rules ?? null,
    score: comparison ? scoreValue(formatScore(comparison.tally, REGION_DECIMALS)) : null,
    total_rules: comparison?.tally.total ?? null,
    total_passed: comparison?.tally.passed ?? null,
    previous_date: comparison?.earlier?.day.date ?? null,
    score_change: comparison?.change ?? null,
    gap_count: comparison?.gaps.length ?? 0,
    gaps: comparison?.gaps.slice(0, MOST_GAPS) ?? [],
  };
}

/** PutEvents to a bus that does not exist succeeds, and drops the event. */
export async function assertBusExists(client: EventBridgeClient, bus: string): Promise<void> {
  await callAws(`find the event bus ${bus}`, () => client.send(new DescribeEventBusCommand({ Name: bus })));
}

export async function putEvent(
  client: EventBridgeClient,
  bus: string,
  detail: object,
): Promise<DeliveryStatus> {
  const entry = {
    EventBusName: bus,
    Source: EVENT_SOURCE,
    DetailType: DETAIL_TYPE,
    Detail: JSON.stringify(detail),
  };
  return callAws(`put an event on the bus ${bus}`, async () => {
    const { FailedEntryCount, Entries: [result] = [] } = await client.send(
      new PutEventsCommand({ Entries: [entry] }),
    );
    // The call succeeds even if its one entry does not.
    if (FailedEntryCount) throw new Error(`${result?.ErrorCode ?? 'Refused'}: ${result?.ErrorMessage ?? ''}`);
    return { status: 'delivered', detail: result?.EventId ?? '' };
  });
}
