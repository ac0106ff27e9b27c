import { comparedDay, methodDifference } from '../../changes/comparable.js';
import { compareText, groupBy } from '../../collections.js';
import type { CompanyId } from '../../companies/company-id.js';
import type { IndexData, IndexEntry, PageSummary } from '../../figures/page-data.js';
import { TitleFinder } from '../../figures/titles.js';
import { trendPoints } from '../../figures/trend-points.js';
import type { Debt } from '../../results/debts.js';
import type { LastOutcome } from '../../results/reports/last-outcomes.js';
import { higherSeverity, SEVERITIES } from '../../scoring/control-row.js';

/** Keeps of each company's summary only what the index shows, so that thousands fit in one quick page. */
export class IndexBuilder {
  private readonly entries: IndexEntry[] = [];
  private readonly controls = new Map<string, IndexData['controls'][number]>();
  private readonly titles = new TitleFinder();
  private readonly debts: ReadonlyMap<CompanyId | null, readonly Debt[]>;

  constructor(debts: readonly Debt[]) {
    this.debts = groupBy(debts, ({ company }) => company);
  }

  add(company: CompanyId, summary: PageSummary, outcome: LastOutcome | undefined, name = summary.name): void {
    const { days, gaps, isPartial, damagedDays, backlog = null, daysToFix = null, failing = [] } = summary;
    const last = days.at(-1);
    const alike = days.filter((day) => last && !methodDifference(day, last));
    this.entries.push({
      company,
      name,
      last: last ?? null,
      previous: comparedDay(days) ?? null,
      trend: trendPoints(alike.map((day) => ({ ...day, isIncomplete: false }))).map(({ score }) => score),
      gaps,
      isPartial,
      damagedDays,
      backlog,
      daysToFix,
      owed: [...groupBy(this.debts.get(company) ?? [], ({ what }) => what)].map(([what, [oldest]]) => ({
        what,
        since: oldest?.date ?? '',
      })),
      outcome: outcome ?? null,
    });
    for (const [control, severity, title, japanese = ''] of failing) {
      this.titles.add([[control, title, japanese]]);
      const known = this.controls.get(control) ?? { control, severity, companies: 0 };
      this.controls.set(control, {
        control,
        severity: higherSeverity(known.severity, severity),
        companies: known.companies + 1,
      });
    }
  }

  finish(damagedReports: number): IndexData {
    const controls = [...this.controls.values()].sort(
      (left, right) =>
        right.companies - left.companies ||
        SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) ||
        compareText(left.control, right.control),
    );
    const companies = this.entries.toSorted((left, right) => compareText(left.company, right.company));
    return { kind: 'index', companies, controls, titles: this.titles.titles, damagedReports };
  }
}
