import { compareText } from '../collections.js';
import type { ControlRow } from './control-row.js';
import { formatScore } from './percent.js';
import type { RuleSet } from './rules.js';
import { ScoreCounter, type Tally } from './tally.js';

export const ALL_STANDARDS = 'ALL';

export type CompanyRow = {
  readonly standard_id: string;
  readonly score: string;
  readonly total_rules: number;
  readonly total_passed: number;
};

/** Counts all of a company's control rows, in any order, toward its score and each named standard's. */
export class CompanySummary {
  private readonly overall: ScoreCounter;
  private readonly standards = new Map<string, ScoreCounter>();

  constructor(private readonly rules: RuleSet) {
    this.overall = new ScoreCounter(rules, rules.overallTotal);
  }

  add(rows: readonly ControlRow[]): void {
    for (const row of rows) {
      this.overall.add(row);
      let standard = this.standards.get(row.standard_id);
      if (standard === undefined) {
        standard = new ScoreCounter(this.rules, this.rules.overallTotal);
        this.standards.set(row.standard_id, standard);
      }
      standard.add(row);
    }
  }

  rows(): CompanyRow[] {
    const named = [...this.standards]
      .filter(([id]) => id !== '' && id !== ALL_STANDARDS)
      .sort(([left], [right]) => compareText(left, right));
    return [companyRow(ALL_STANDARDS, this.overall), ...named.map(([id, tally]) => companyRow(id, tally))];
  }
}

export function companyRow(standard_id: string, tally: Tally): CompanyRow {
  return {
    standard_id,
    score: formatScore(tally),
    total_rules: tally.total,
    total_passed: tally.passed,
  };
}
