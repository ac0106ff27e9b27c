import { scoreValue } from '../../scoring/percent.js';
import type { AccountRow, RegionRow } from '../../scoring/summaries.js';
import { table } from './table.js';

/** The two summaries with numbers as numbers, and the breakdown as an array. */
export function scoresJson(regions: readonly RegionRow[], accounts: readonly AccountRow[]): object {
  return {
    standards_summary: regions.map((row) => {
      const breakdown: unknown = JSON.parse(row.standards_summary);
      return { ...row, control_pass_score: scoreValue(row.control_pass_score), standards_summary: breakdown };
    }),
    account_compliance_summary: accounts.map((row) => ({ ...row, score: scoreValue(row.score) })),
  };
}

export function scoresText(regions: readonly RegionRow[], accounts: readonly AccountRow[]): string[] {
  return [
    table(
      ['Account', 'Score', 'Passed', 'Controls'],
      accounts.map((row) => [row.account_id, percent(row.score), row.total_passed, row.total_rules]),
    ),
    table(
      ['Account', 'Region', 'Score', 'Passed', 'Controls'],
      regions.map((row) => [
        row.account_id,
        row.region_id,
        percent(row.control_pass_score),
        row.total_passed,
        row.total_rules,
      ]),
    ),
  ];
}

export function percent(score: string): string {
  return score === '' ? '-' : `${score}%`;
}
