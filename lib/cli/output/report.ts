import { incompleteText } from '../../changes/gaps.js';
import { compareText } from '../../collections.js';
import type { Day } from '../../days.js';
import { failedDeliveries, foreignAccounts, type Report } from '../../results/reports/report.js';
import type { LeftOut } from '../../scoring/schemas.js';
import { counted, shortList } from '../../wording.js';
import { table } from './table.js';
import type { Terminal } from './terminal.js';

export function reportText({
  date,
  rules,
  window,
  succeeded,
  skipped,
  failed,
  deliveries = [],
}: Report): string {
  const rows = [
    ...succeeded.map(({ company_id, account_rows, control_rows, left_out, gaps }) => [
      company_id,
      'succeeded',
      `${gaps.length > 0 ? `INCOMPLETE, with ${counted(gaps.length, 'gap')}; ` : ''}${counted(account_rows, 'account')}, ${counted(control_rows, 'control row')}${leftOutText(left_out)}`,
    ]),
    ...skipped.map(({ company_id, reason, left_out }) => [
      company_id,
      'skipped',
      reason === 'No data in window'
        ? `${reason} [${window.start}, ${window.end})`
        : reason + leftOutText(left_out),
    ]),
    ...failed.map(({ company_id, error }) => [company_id, 'failed', error]),
  ].sort(([left = ''], [right = '']) => compareText(left, right));
  const heading = `${date}, ${rules} rules: ${succeeded.length} succeeded, ${skipped.length} skipped, ${failed.length} failed`;
  const delivered = deliveries.map(({ company_id, delivery, status, detail }) => [
    company_id ?? 'all',
    delivery,
    status,
    detail,
  ]);
  return [
    heading,
    rows.length > 0 && table(['Company', 'Outcome', 'Detail'], rows),
    delivered.length > 0 && table(['Company', 'Delivery', 'Outcome', 'Detail'], delivered),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** The warnings, what is incomplete, and then each failure. */
export function showProblems(reports: readonly Report[], terminal: Terminal): void {
  const warnings = reports.flatMap((report) => [
    ...report.warnings,
    ...[...report.succeeded, ...report.skipped].flatMap((each) => each.warnings ?? []),
    ...foreignAccounts(report).map(
      ([company, accounts]) =>
        `${foreignText(company, accounts)}. If one is its own, say so in the accounts file. If one has moved, do nothing. If one never was its own, hubscore withdraw --account takes it out of its bronze and its past days`,
    ),
    ...report.succeeded.flatMap(({ company_id, unlisted_accounts }) =>
      unlisted_accounts ? unlistedText(company_id, unlisted_accounts) : [],
    ),
  ]);
  // A row that matched nothing early in a backfill may match by its end.
  const unused = new Map(
    reports.flatMap(({ succeeded }) =>
      succeeded.map((each) => [each.company_id, each.unused_exceptions ?? []]),
    ),
  );
  for (const warning of [...warnings, ...[...unused.values()].flat()]) terminal.warn(warning);
  const lastDate = reports.at(-1)?.date ?? '';
  for (const { company_id, ages_outdated_from: next = '' } of reports.flatMap(({ succeeded }) => succeeded)) {
    if (next > lastDate)
      terminal.warn(
        `The failures of ${company_id} were dated before this run, from ${next} on. To correct their ages, run those days again in order`,
      );
  }
  const incomplete = reports.flatMap((report) => incompleteTexts(report, lastDate));
  for (const warning of incomplete) terminal.warn(warning);
  if (incomplete.length > 0) {
    terminal.note(
      'Check the feed. If it sends only changes, widen the window with --window-days, or on AWS with windowDays.',
    );
  }
  for (const error of reports.flatMap(failureTexts)) terminal.error(error);
  if (reports.some((report) => failedDeliveries(report).length > 0))
    terminal.note('The next run delivers what is still owed. hubscore status lists it.');
}

export function foreignText(company: string, accounts: readonly string[]): string {
  return `${company} has findings of another company's account, which were left out: ${shortList(accounts)}`;
}

export function unlistedText(company: string, accounts: readonly string[]): string {
  return `${company} has findings of an account that the accounts file does not list, which were scored: ${shortList(accounts)}`;
}

export function failureTexts(report: Report): string[] {
  const { date, failed } = report;
  return [
    ...failed.map(({ company_id, error }) => `${company_id} failed for ${date}: ${error}`),
    ...failedDeliveries(report).map(
      ({ company_id, delivery, detail }) =>
        `The ${delivery} delivery${company_id === null ? '' : ` of ${company_id}`} failed for ${date}: ${detail}`,
    ),
  ];
}

/** Up to `lastDate`, a backfill goes on to run the later days, and their own reports have the last word. */
function incompleteTexts({ date, succeeded, skipped }: Report, lastDate: Day): string[] {
  return [
    ...succeeded.flatMap(({ company_id, later_gaps = [] }) =>
      later_gaps
        .filter((later) => later > lastDate)
        .map((later) => `${company_id} turns out to be incomplete for ${later}; diff and the page say where`),
    ),
    ...succeeded
      .filter(({ gaps }) => gaps.length > 0)
      .map(({ company_id, gaps }) => incompleteText(company_id, date, gaps)),
    ...skipped.flatMap(({ company_id, last_published }) =>
      last_published === undefined
        ? []
        : [`${company_id} was skipped for ${date}, though it was published for ${last_published}`],
    ),
  ];
}

function leftOutText(leftOut: LeftOut | undefined): string {
  const { incomplete = 0, no_id = 0 } = leftOut ?? {};
  const causes = [
    ...(incomplete > 0 ? [`${incomplete} with no account, region or control`] : []),
    ...(no_id > 0 ? [`${no_id} with no id`] : []),
  ];
  return causes.length > 0 ? `; left out ${causes.join(' and ')}` : '';
}
