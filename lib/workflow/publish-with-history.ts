import { waitForAll } from '../concurrency.js';
import { CompanyResults } from '../results/company-results.js';
import { FailureSpool } from '../results/days/failure-spool.js';
import type { DayFiles } from '../results/days/files.js';
import { type DayFacts, publish } from '../results/days/publish.js';
import { addLaterGaps, findGaps } from '../results/gaps.js';
import type { DayTarget } from '../results/layout.js';
import type { Succeeded } from '../results/reports/outcome.js';
import type { Deadlines } from '../scoring/deadlines.js';
import type { ObjectStore } from '../storage/object-store.js';
import { dateFailures, nextDayOutdatedBy } from './date-failures.js';

export interface Publication {
  readonly day: DayTarget;
  readonly files: DayFiles;
  readonly facts: Omit<DayFacts, 'gaps' | 'resources'>;
  /** Without these, the day has no `failing_resources`. */
  readonly resources?: {
    readonly failures: FailureSpool;
    readonly accountNames: ReadonlyMap<string, string>;
    readonly deadlines: Deadlines;
  };
}

type Published = Pick<Succeeded, 'gaps' | 'later_gaps' | 'ages_outdated_from'> & { warnings: string[] };

/** Publishes a day with what the days before it show: its gaps, and its failures' ages. The caller holds the lock. */
export async function publishWithHistory(
  store: ObjectStore,
  { day, files, facts, resources }: Publication,
): Promise<Published> {
  const results = new CompanyResults(store, day.company);
  const [{ gaps, warnings }, dated] = await waitForAll([
    findGaps(results, day, files.coverage),
    resources && dateFailures(results, day, resources.failures),
  ]);
  const ages_outdated_from = dated && (await nextDayOutdatedBy(results, day, dated.parts));
  const accountsToday = files.coverage.map(([account]) => [account, day.date] as const);
  const ageing = resources && {
    since: dated?.earlier?.since ?? day.date,
    first_days: [...new Map([...accountsToday, ...(dated?.earlier?.firstDays ?? [])])],
    deadlines: resources.deadlines,
    account_names: [...resources.accountNames],
  };
  const parts = { ...files.parts, failing_resources: dated?.parts };
  await publish(store, day, { ...files, parts }, { ...facts, gaps, resources: ageing });
  const later_gaps = await addLaterGaps(results, day, files.coverage);
  return {
    gaps,
    ...(later_gaps.length > 0 && { later_gaps }),
    ...(ages_outdated_from && { ages_outdated_from }),
    warnings: [...warnings, ...(dated?.warnings ?? [])],
  };
}
