import { z } from 'zod';
import type { Change } from '../../changes/control-changes.js';
import type { Gap } from '../../changes/coverage.js';
import { isGone, RESOURCE_CHANGES, type ResourceChange } from '../../changes/failure-life.js';
import type { Day } from '../../days.js';
import type { ExplainedChange } from '../../figures/diff.js';
import { CompanyResults } from '../../results/company-results.js';
import { type Diff, readDiff } from '../../results/diff.js';
import { counted, thousands } from '../../wording.js';
import { defineCommand } from '../command.js';
import { EXIT } from '../exit-status.js';
import { openResults } from '../locations.js';
import { percent } from '../output/scores.js';
import { table } from '../output/table.js';
import { COMPANY, dayFlag, RESULTS } from '../shared-flags.js';

const MOST_GAPS_SHOWN = 20;
const MOST_RESOURCES_SHOWN = 5;
const MOST_OTHERS_SHOWN = 20;

const FLAGS = z.object({
  from: RESULTS,
  company: COMPANY,
  since: dayFlag('the earlier day (default: the one before --date)'),
  date: dayFlag('the later day (default: the newest)'),
});

const EXAMPLES = [
  'hubscore diff --from results --company xs22xw4aw73q',
  'hubscore diff --from results --company xs22xw4aw73q --since 2026-01-01',
];

export const command = defineCommand(
  FLAGS,
  EXAMPLES,
  async (_args, { from, company, ...wanted }, terminal) => {
    const diff = await readDiff(new CompanyResults(await openResults(from), company), wanted);
    terminal.result(diff, () => [
      `${diff.company_id}, ${diff.since} to ${diff.date}, ${diff.rules} rules`,
      gapsTable(diff.since, diff.since_gaps),
      gapsTable(diff.date, diff.gaps),
      accountsTable(diff),
      diff.changes.length > 0 ? changesTable(diff) : 'No control changed its status.',
      resourcesTable(diff),
      resourceCounts(diff),
    ]);
    for (const warning of diff.warnings) terminal.warn(warning);
    return EXIT.success;
  },
);

function gapsTable(date: Day, gaps: readonly Gap[]): string {
  if (gaps.length === 0) return '';
  const rows = gaps
    .slice(0, MOST_GAPS_SHOWN)
    .map((gap) => [
      gap.account_id,
      gap.region_id,
      gap.controls,
      gap.usual_controls,
      gap.last_modified?.slice(0, 10) ?? '',
    ]);
  const accounts = new Set(gaps.map(({ account_id }) => account_id)).size;
  return [
    `${date} is incomplete: findings are missing or stale in ${counted(gaps.length, 'place')} in ${counted(accounts, 'account')}, so scores may have moved without a real change.\n`,
    table(['Account', 'Region', 'Controls', 'Usual', 'Stale since'], rows),
    ...(gaps.length > rows.length ? ['--format json lists them all.'] : []),
  ].join('\n');
}

function accountsTable({ accounts }: Diff): string {
  return table(
    ['Account', 'Before', 'After', 'Points', 'Passed', 'Controls'],
    accounts.map(({ account_id, before, after, score_change, passed_change, total_change }) => [
      account_id,
      percent(String(before.score ?? '')),
      percent(String(after.score ?? '')),
      score_change === null ? '-' : signed(score_change),
      signed(passed_change),
      signed(total_change),
    ]),
  );
}

function changesTable({ changes }: Diff): string {
  return table(
    ['Change', 'Severity', 'Control', 'Account', 'Region', 'Standard', 'Status', 'Passed', 'Controls'],
    changes.map((each) => [
      changeText(each),
      each.severity,
      each.control_id,
      each.account_id,
      each.region_id ?? 'all',
      each.standard_id?.replace(/^(standards|ruleset)\//, '') ?? 'all',
      `${each.before ?? 'none'} → ${each.after ?? 'none'}`,
      signed(each.passed_change),
      signed(each.total_change),
    ]),
  );
}

function resourcesTable(diff: Diff): string {
  const rows = [...diff.changes.flatMap((each) => rowsBehind(each, diff)), ...otherRows(diff)];
  // A control that changed under two standards has the same resources under both.
  const distinct = [...new Map(rows.map((row) => [row.join('\0'), row])).values()];
  return rows.length === 0 ? '' : table(['Change', 'Control', 'Account', 'Region', 'Resource'], distinct);
}

function rowsBehind(change: ExplainedChange, { since, date }: Diff): string[][] {
  const { control_id, account_id } = change;
  const isFailing = change.after === 'FAILED';
  const shown = change.resources
    .slice(0, MOST_RESOURCES_SHOWN)
    .map((row) => [resourceChangeText(row.change), control_id, account_id, row.region_id, row.resource_id]);
  const more = change.resource_count - shown.length;
  if (more > 0)
    shown.push([
      '',
      control_id,
      account_id,
      change.region_id ?? 'all',
      moreText(more, isFailing ? date : since),
    ]);
  return shown;
}

function otherRows({ since, date, other_resources, other_resource_counts }: Diff): string[][] {
  return RESOURCE_CHANGES.flatMap((change) => {
    const shown = other_resources
      .filter((row) => row.change === change)
      .slice(0, MOST_OTHERS_SHOWN)
      .map((row) => [row.control_id, row.account_id, row.region_id, row.resource_id]);
    const more = countOf(change, other_resource_counts) - shown.length;
    const failingOn = change === 'stopped' ? since : isGone(change) ? undefined : date;
    if (more > 0) shown.push(['', '', '', moreText(more, failingOn)]);
    return shown.map((cells) => [resourceChangeText(change), ...cells]);
  });
}

function resourceChangeText(change: ResourceChange | null): string {
  return change === 'began' || change === 'stopped' ? `${change} failing` : (change ?? 'failing');
}

function countOf(change: ResourceChange, counts: Diff['other_resource_counts']): number {
  return change === 'stopped' ? counts.stopped - counts.fixed - counts.removed : counts[change];
}

function moreText(count: number, failingOn: Day | undefined): string {
  const where = failingOn ? `hubscore failing --date ${failingOn}` : 'the table failure_changes';
  return `and ${thousands(count)} more, among those of ${where}`;
}

function resourceCounts({ resources }: Diff): string {
  if (resources === null) return '';
  const counts = RESOURCE_CHANGES.filter((change) => countOf(change, resources) > 0).map(
    (change) => `${thousands(countOf(change, resources))} ${resourceChangeText(change)}`,
  );
  return counts.length > 0 ? `Failures in all: ${counts.join(', ')}.` : 'No failure changed.';
}

function changeText({ change, in_gap }: Change): string {
  return change.replace('_', ' ') + (in_gap ? ' (in a gap)' : '');
}

function signed(change: number): string {
  return change > 0 ? `+${change}` : String(change);
}
