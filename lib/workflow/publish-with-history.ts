import type { Reporting } from '../changes/coverage.js';
import { completePlaces, gapsOfAccounts, type StalePlace } from '../changes/gaps.js';
import { accountNames, ANY_ACCOUNTS, type CompanyAccounts } from '../companies/accounts.js';
import { addDays } from '../days.js';
import { takesHandover } from '../delivery/deliveries.js';
import { uninterrupted } from '../interrupts.js';
import { DailyResults } from '../results/company-index/daily-results.js';
import { handOver } from '../results/company-index/handover.js';
import type { CompanyResults } from '../results/company-results.js';
import type { DayFiles } from '../results/days/files.js';
import { type DayFacts, publish } from '../results/days/publish.js';
import { recordOfAccounts } from '../results/days/record-accounts.js';
import { carriedHash, type DayRecord, recordKey } from '../results/days/record.js';
import { findGaps, findLaterGaps } from '../results/gaps.js';
import type { DayAddress, DayTarget } from '../results/layout.js';
import type { Succeeded } from '../results/reports/outcome.js';
import type { Deadlines } from '../scoring/deadlines.js';
import { writeJson } from '../storage/content/json.js';
import type { ObjectStore } from '../storage/object-store.js';
import { DayRisks, type Exceptions } from './day-risks.js';
import { followDay, type FollowedDay, nextDayOutdatedBy, type ResourcesFound } from './follow-day.js';
import type { Job } from './job.js';
import { type Debtor, whileOwing } from './owing.js';

export interface Publication {
  readonly day: DayTarget;
  readonly files: DayFiles;
  readonly facts: Omit<DayFacts, 'gaps' | 'accounts' | 'resources'>;
  readonly stale: readonly StalePlace[];
  /** Without these, the day lists no resources, and follows no other. */
  readonly resources?: ResourcesFound & {
    readonly accountNames: ReadonlyMap<string, string>;
    readonly deadlines: Deadlines;
  };
  /** Given with an accounts file. `foreign` are those whose findings were left out. */
  readonly accounts?: CompanyAccounts & { readonly foreign: readonly string[] };
  /** They count only with `resources`. */
  readonly exceptions?: Exceptions;
  /** A day that is scored without a lake cannot be made again by a later run, and so is never owed. */
  readonly owed?: { readonly job: Job; readonly debtor: Debtor };
}

type Published = Pick<Succeeded, 'gaps' | 'later_gaps' | 'ages_outdated_from' | 'unused_exceptions'> & {
  warnings: string[];
};

/** Publishes a day with what the days before it show: its gaps, and its failures' changes. The caller holds the lock. */
export async function publishWithHistory(
  store: ObjectStore,
  { day, files, facts, stale, resources, accounts, exceptions, owed }: Publication,
): Promise<Published> {
  const results = new DailyResults(store, day.company);
  const { gaps: ofPlaces, warnings } = await findGaps(results, day, files.coverage, stale);
  const gaps = gapsOfAccounts(ofPlaces, files.coverage, accounts ?? ANY_ACCOUNTS, day.date);
  const reporting = { ...day, coverage: files.coverage, gaps, accounts };
  // An export that lacks its last pages may lack any place's findings.
  const isCutShort = facts.caveats.some(({ kind }) => kind === 'next_token');
  const complete = isCutShort ? new Set<string>() : completePlaces(reporting);
  const risks = await DayRisks.choose(results, day, exceptions, accounts, owed?.debtor);
  const followed =
    resources &&
    (await followDay(
      results,
      { ...day, completePlaces: complete, accounts },
      { ...resources, onFailures: (failures) => risks.see(failures) },
    ));
  const accepted_risks = followed && (await risks.parts());
  const ages_outdated_from = followed && (await nextDayOutdatedBy(results, day, followed.parts));
  const later = await findLaterGaps(results, day, files.coverage);
  const later_gaps = later.map((each) => each.day.date);
  const ofAccounts = accounts && (await recordAccounts(results, reporting, accounts));
  const parts = { ...files.parts, ...followed?.parts, accepted_risks };
  const aroundSwap = (swapDay: () => Promise<void>, record: DayRecord): Promise<void> => {
    const swap = async (): Promise<void> => {
      await swapDay();
      for (const each of later) await writeJson(store, recordKey(each.day), each.record);
      if (owed && takesHandover(owed.debtor.deliveries))
        warnings.push(
          ...(await handOver(results, owed.debtor.id, { day, record, parts, before: followed?.before })),
        );
    };
    return owed ? whileOwing(results, owed, later_gaps, swap) : swap();
  };
  await uninterrupted(`publishing ${day.date} of ${day.company}`, () =>
    publish(
      store,
      day,
      { ...files, parts },
      {
        ...facts,
        gaps,
        accounts: ofAccounts,
        resources: resources && followed && recordOfResources(reporting, resources, followed),
      },
      aroundSwap,
    ),
  );
  const unused_exceptions = followed ? risks.unusedRows() : [];
  return {
    gaps,
    ...(later_gaps.length > 0 && { later_gaps }),
    ...(ages_outdated_from && { ages_outdated_from }),
    ...(unused_exceptions.length > 0 && { unused_exceptions }),
    warnings: [...warnings, ...(followed?.warnings ?? []), ...risks.warnings(followed)],
  };
}

type ReportingDay = DayAddress & Required<Reporting> & Pick<Publication, 'accounts'>;

async function recordAccounts(
  results: CompanyResults,
  { date, coverage }: ReportingDay,
  accounts: NonNullable<Publication['accounts']>,
): Promise<DayFacts['accounts']> {
  const seen = { found: accounts.foreign, own: coverage.map(([id]) => id) };
  return recordOfAccounts(accounts, seen, await results.readLastRecord(addDays(date, -1)));
}

function recordOfResources(
  { date, coverage, gaps, accounts }: ReportingDay,
  { accountNames: reported, deadlines, failures }: NonNullable<Publication['resources']>,
  { before, hasFormerIds, daysToFix }: FollowedDay,
): DayFacts['resources'] {
  const { since = date, first_days = [], account_names = [] } = before?.record.resources ?? {};
  // A silent account keeps its name, for the notice that says so.
  const silent = new Set(gaps.map(({ account_id }) => account_id));
  const { isForeign } = accounts ?? ANY_ACCOUNTS;
  const silentNames = [...account_names, ...accountNames(accounts ?? ANY_ACCOUNTS)].filter(([id]) =>
    silent.has(id),
  );
  return {
    since,
    follows: before?.date ?? null,
    follows_sha256: before && carriedHash(before.record.parts),
    has_former_ids: hasFormerIds,
    failures_sha256: failures.sha256,
    first_days: [
      ...new Map([
        ...coverage.map(([account]) => [account, date] as const),
        ...first_days.filter(([id]) => !isForeign(id)),
      ]),
    ],
    days_to_fix: daysToFix.counts,
    deadlines,
    account_names: [...new Map([...silentNames, ...reported])],
  };
}
