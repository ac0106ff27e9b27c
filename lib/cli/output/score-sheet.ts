import type { AcceptedRisks } from '../../changes/risks/accepted-risks.js';
import { AcceptedControlsFinder, openFixes } from '../../figures/accepted-controls.js';
import { controlTable, countedSeverity, groupByKind } from '../../figures/control-table.js';
import { RowPacker } from '../../figures/packed-rows.js';
import { type Fix, lowestFirst, pointsGained } from '../../figures/scores.js';
import { formatScore } from '../../scoring/percent.js';
import { RULE_SETS, type RuleSetName } from '../../scoring/rules.js';
import type { ScoredBatch } from '../../scoring/run-query.js';
import type { Tally } from '../../scoring/tally.js';
import { counted, printable, thousands } from '../../wording.js';
import { standardName } from '../../words/standards.js';
import { accountText } from './resources.js';
import { joinSummaries, percent, type Summaries } from './scores.js';
import { table, truncate } from './table.js';

/** With these, the usual three or four standards leave the whole within 30 lines. */
const FIRST_ROWS = { standards: 8, accounts: 5, fixes: 5 };
const STANDARD_WIDTH = 56;

export interface SheetOptions {
  readonly name?: string;
  readonly accountNames: ReadonlyMap<string, string>;
  /** Whether to print every row, and each title whole. */
  readonly all: boolean;
  readonly width: number;
}

/** What `score` prints, gathered as the result streams by. */
export class ScoreSheet {
  private readonly batches: Summaries[] = [];
  private readonly rows = new RowPacker();
  private readonly failing = new Map<string, { title: string; resources: number }>();

  private readonly accepted = new AcceptedControlsFinder();
  private acceptedCount = 0;

  constructor(
    private readonly rules: RuleSetName,
    private readonly risks: Pick<AcceptedRisks, 'find'>,
  ) {}

  add({ control_status, failures, ...summaries }: ScoredBatch): void {
    this.batches.push(summaries);
    this.rows.add(control_status);
    for (const failure of failures) {
      const { control_id, control_title, suppressed } = failure;
      const isAccepted = this.risks.find(failure) !== undefined;
      this.accepted.add(failure, isAccepted);
      this.acceptedCount += Number(isAccepted);
      if (suppressed || isAccepted) continue;
      const { title = '', resources = 0 } = this.failing.get(control_id) ?? {};
      this.failing.set(control_id, { title: title || control_title, resources: resources + 1 });
    }
  }

  get summaries(): Summaries {
    return joinSummaries(this.batches);
  }

  paragraphs({ name, accountNames, all, width }: SheetOptions): string[] {
    const { company_summary, account_compliance_summary, standards_summary } = this.summaries;
    const [overall, ...standards] = company_summary;
    if (overall === undefined) return [];
    const accounts = account_compliance_summary.toSorted((left, right) =>
      lowestFirst(tallyOf(left), tallyOf(right)),
    );
    const fixes = this.fixes();
    const first = <Row>(rows: readonly Row[], limit: number): readonly Row[] =>
      all ? rows : rows.slice(0, limit);
    const account = ({ account_id }: { account_id: string }): string =>
      accountText(account_id, accountNames.get(account_id));
    const totals = [
      counted(standards.length, 'standard'),
      counted(accounts.length, 'account'),
      counted(fixes.length, 'failing control'),
    ];
    return [
      printable(
        `${name === undefined ? 'Score' : `${name}:`} ${percent(overall.score)}, with ${thousands(overall.total_passed)} of ${counted(overall.total_rules, 'control')} passing under the ${this.rules} rules`,
      ),
      scoreTable(['Standard'], first(standards, FIRST_ROWS.standards), (row) => [
        truncate(all ? Infinity : STANDARD_WIDTH, standardName(row.standard_id)),
      ]),
      scoreTable(['Lowest accounts'], first(accounts, FIRST_ROWS.accounts), (row) => [account(row)]),
      this.fixesTable(first(fixes, FIRST_ROWS.fixes), tallyOf(overall), all ? Infinity : width),
      this.acceptedCount > 0
        ? `Accepted risks cover ${counted(this.acceptedCount, 'failure')}, which count in the score and not under "Fix first".`
        : '',
      all
        ? scoreTable(['Account', 'Region'], standards_summary, (row) => [account(row), row.region_id])
        : `--all prints every row: ${totals.join(', ')}, and each region.`,
    ];
  }

  private fixes(): Fix[] {
    const { packed } = this.rows;
    const rules = RULE_SETS[this.rules];
    const all = controlTable(packed, countedSeverity(packed, rules));
    return openFixes(all, groupByKind(all), rules, this.accepted.finish());
  }

  private fixesTable(fixes: readonly Fix[], overall: Tally, width: number): string {
    if (fixes.length === 0) return this.acceptedCount > 0 ? '' : 'No control is failing.';
    const rows = fixes.map((fix) => {
      const { title = '', resources } = this.failing.get(fix.control) ?? {};
      return [
        fix.control,
        fix.severity,
        thousands(fix.accounts),
        resources === undefined ? '-' : thousands(resources),
        pointsGained(fix, overall),
        title,
      ];
    });
    return table(['Fix first', 'Severity', 'Accounts', 'Resources', 'Points', 'Title'], rows, width);
  }
}

type Totals = Record<'total_passed' | 'total_rules', number>;

function tallyOf({ total_passed, total_rules }: Totals): Tally {
  return { passed: total_passed, total: total_rules };
}

function scoreTable<Row extends Totals>(
  keyHeaders: readonly string[],
  rows: readonly Row[],
  keysOf: (row: Row) => string[],
): string {
  if (rows.length === 0) return '';
  return table(
    [...keyHeaders, 'Score', 'Passed', 'Controls'],
    rows.map((row) => [
      ...keysOf(row),
      percent(formatScore(tallyOf(row))),
      thousands(row.total_passed),
      thousands(row.total_rules),
    ]),
  );
}
