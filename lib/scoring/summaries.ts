import { type CompanyRow, CompanySummary } from './company-summary.js';
import { type ControlRow, SEVERITIES, type Severity } from './control-row.js';
import { ACCOUNT_DECIMALS, formatScore } from './percent.js';
import type { RuleSet } from './rules.js';
import { ScoreCounter, type Tally } from './tally.js';

/** Scores are text, so that their digits are exactly those published. */
type RegionRow = {
  readonly account_id: string;
  readonly region_id: string;
  readonly control_pass_score: string;
  readonly total_rules: number;
  readonly total_passed: number;
  readonly standards_summary: string;
};

type AccountRow = {
  readonly account_id: string;
  readonly score: string;
  readonly total_rules: number;
  readonly total_passed: number;
};

/** The next rows of each output table. */
export interface ResultBatch {
  readonly control_status: readonly ControlRow[];
  readonly standards_summary: readonly RegionRow[];
  readonly account_compliance_summary: readonly AccountRow[];
  readonly company_summary: readonly CompanyRow[];
}

/** Sums up control rows, which come sorted by account, region and standard. Holds one account at a time. */
export async function* summarise(
  batches: AsyncIterable<readonly ControlRow[]>,
  rules: RuleSet,
): AsyncIterable<ResultBatch> {
  const company = new CompanySummary(rules);
  let account: AccountSummary | undefined;
  for await (const rows of batches) {
    company.add(rows);
    const finished: AccountSummary[] = [];
    for (const row of rows) {
      if (account?.id !== row.account_id) {
        if (account) finished.push(account);
        account = new AccountSummary(row.account_id, rules);
      }
      account.add(row);
    }
    yield resultBatch(rows, finished);
  }
  if (account) yield { ...resultBatch([], [account]), company_summary: company.rows() };
}

function resultBatch(controls: readonly ControlRow[], accounts: readonly AccountSummary[]): ResultBatch {
  return {
    control_status: controls,
    standards_summary: accounts.flatMap((account) => account.regionRows()),
    account_compliance_summary: accounts.map((account) => account.row()),
    company_summary: [],
  };
}

class AccountSummary {
  private readonly counter: ScoreCounter;
  private readonly regions = new Map<string, RegionSummary>();

  constructor(
    readonly id: string,
    private readonly rules: RuleSet,
  ) {
    this.counter = new ScoreCounter(rules, rules.overallTotal);
  }

  add(row: ControlRow): void {
    this.counter.add(row);
    const region = this.regions.get(row.region_id) ?? new RegionSummary(this.rules);
    this.regions.set(row.region_id, region);
    region.add(row);
  }

  row(): AccountRow {
    const { total, passed } = this.counter;
    const score = formatScore(this.counter, ACCOUNT_DECIMALS);
    return { account_id: this.id, score, total_rules: total, total_passed: passed };
  }

  regionRows(): RegionRow[] {
    return [...this.regions].map(([region_id, region]) => ({
      account_id: this.id,
      region_id,
      control_pass_score: formatScore(region.counter),
      total_rules: region.counter.total,
      total_passed: region.counter.passed,
      standards_summary: region.breakdown(),
    }));
  }
}

interface StandardSummary {
  readonly overall: ScoreCounter;
  readonly bySeverity: Partial<Record<Severity, ScoreCounter>>;
}

class RegionSummary {
  readonly counter: ScoreCounter;
  private readonly standards = new Map<string, StandardSummary>();

  constructor(private readonly rules: RuleSet) {
    this.counter = new ScoreCounter(rules, rules.regionTotal);
  }

  add(row: ControlRow): void {
    this.counter.add(row);
    const standard = this.standards.get(row.standard_id) ?? {
      overall: new ScoreCounter(this.rules),
      bySeverity: {},
    };
    this.standards.set(row.standard_id, standard);
    standard.overall.add(row);
    (standard.bySeverity[row.severity] ??= new ScoreCounter(this.rules)).add(row);
  }

  /** Written out by hand, because `JSON.stringify` would turn the score `85.0` into `85`. */
  breakdown(): string {
    const standards = [...this.standards].filter(([, { overall }]) => overall.total > 0);
    return `[${standards.map(([id, standard]) => standardJson(id, standard)).join(',')}]`;
  }
}

function standardJson(id: string, { overall, bySeverity }: StandardSummary): string {
  const levels = SEVERITIES.flatMap((level) => {
    const tally = bySeverity[level];
    return tally && tally.total > 0 ? [`{"level":"${level}",${scoreJson(tally)}}`] : [];
  });
  const std = id === '' ? '' : `"std":${JSON.stringify(id)},`;
  return `{${std}${scoreJson(overall)},"controls_by_severity":[${levels.join(',')}]}`;
}

function scoreJson(tally: Tally): string {
  return `"score":${formatScore(tally)},"controls":{"total":${tally.total},"passed":${tally.passed}}`;
}
