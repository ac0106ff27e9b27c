import { z } from 'zod';
import { type Change, RESOURCE_CHANGES } from '../../changes/control-changes.js';
import type { Gap } from '../../changes/coverage.js';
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

const OTHER_CHANGES = { began: 'began failing', stopped: 'stopped failing', unconfirmed: 'missing in a gap' };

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
    .map(({ account_id, region_id, controls, usual_controls }) => [
      account_id,
      region_id,
      controls,
      usual_controls,
    ]);
  const accounts = new Set(gaps.map(({ account_id }) => account_id)).size;
  return [
    `${date} is incomplete: findings are missing from ${counted(gaps.length, 'place')} in ${counted(accounts, 'account')}, so scores may have moved without a real change.\n`,
    table(['Account', 'Region', 'Controls', 'Usual'], rows),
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
  const shown = change.resources
    .slice(0, MOST_RESOURCES_SHOWN)
    .map((row) => [row.region_id, row.resource_id]);
  const more = change.resource_count - shown.length;
  if (more > 0)
    shown.push([change.region_id ?? 'all', moreText(more, change.after === 'FAILED' ? date : since)]);
  return shown.map((cells) => [changeText(change), change.control_id, change.account_id, ...cells]);
}

function otherRows({ since, date, other_resources, other_resource_counts }: Diff): string[][] {
  return RESOURCE_CHANGES.flatMap((change) => {
    const shown = other_resources
      .filter((row) => row.change === change)
      .slice(0, MOST_OTHERS_SHOWN)
      .map((row) => [row.control_id, row.account_id, row.region_id, row.resource_id]);
    const more = other_resource_counts[change] - shown.length;
    if (more > 0) shown.push(['', '', '', moreText(more, change === 'began' ? date : since)]);
    return shown.map((cells) => [OTHER_CHANGES[change], ...cells]);
  });
}

function moreText(count: number, failingOn: Day): string {
  return `and ${thousands(count)} more, among those of hubscore failing --date ${failingOn}`;
}

function resourceCounts({ resources }: Diff): string {
  if (resources === null) return '';
  const { began, stopped, unconfirmed } = resources;
  const doubt = unconfirmed > 0 ? `; ${thousands(unconfirmed)} went missing in a gap` : '';
  return `In all, ${counted(began, 'resource')} began failing and ${thousands(stopped)} stopped${doubt}.`;
}

function changeText({ change, in_gap }: Change): string {
  return change.replace('_', ' ') + (in_gap ? ' (in a gap)' : '');
}

function signed(change: number): string {
  return change > 0 ? `+${change}` : String(change);
}
