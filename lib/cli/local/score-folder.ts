import { incompleteText } from '../../changes/gaps.js';
import type { CompanyPageOptions } from '../../delivery/pages/build.js';
import { assertOwnPage, pageKey } from '../../delivery/pages/page-files.js';
import { UsageError } from '../../errors.js';
import { CompanyResults } from '../../results/company-results.js';
import { ResultFiles } from '../../results/days/files.js';
import type { DayFacts } from '../../results/days/publish.js';
import type { DayTarget } from '../../results/layout.js';
import type { Marks } from '../../scoring/query/marks.js';
import type { ScoredBatch, ScoringResult } from '../../scoring/run-query.js';
import { withLock } from '../../storage/lock.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { type Publication, publishWithHistory } from '../../workflow/publish-with-history.js';

/** Where `score --out` writes its one day and its page. Unless forced, it replaces only what `score` wrote. */
export class ScoreFolder {
  private readonly result: ResultFiles;

  constructor(
    private readonly out: ObjectStore,
    private readonly day: DayTarget,
    private readonly force: boolean,
  ) {
    this.result = new ResultFiles(day);
  }

  marksToFollow(): Promise<Marks> {
    return new CompanyResults(this.out, this.day.company).marksToFollow(this.day.date);
  }

  add(batch: ScoredBatch): Promise<void> {
    return this.result.add(batch);
  }

  async publish(
    facts: Omit<DayFacts, 'window_days' | 'gaps' | 'accounts' | 'resources'>,
    { stale, descriptions }: Pick<Publication, 'stale'> & Pick<ScoringResult, 'descriptions'>,
    listed: Omit<NonNullable<Publication['resources']>, 'failures'> | undefined,
    operator: Pick<Publication, 'accounts' | 'exceptions'>,
    options: Pick<CompanyPageOptions, 'language' | 'companies'>,
  ): Promise<{ folder: string; page: string; warnings: string[] }> {
    const { out, day } = this;
    const files = await this.result.finish(descriptions);
    const resources = listed && { ...listed, failures: this.result.failures };
    const { gaps, warnings } = await withLock(out, day.company, async (locked) => {
      await this.assertReplaceable();
      return publishWithHistory(locked, {
        day,
        files,
        stale,
        resources,
        ...operator,
        facts: { ...facts, window_days: null },
      });
    });
    const { writeCompanyPage } = await import('../../delivery/pages/build.js');
    const page = await writeCompanyPage(new CompanyResults(out, day.company), out, {
      ...options,
      today: day.date,
    });
    if (gaps.length > 0) warnings.push(incompleteText(day.company, day.date, gaps));
    return {
      folder: out.url(day.company),
      page: page.url ?? '',
      warnings: [...warnings, ...page.warnings, ...page.failed.map(({ error }) => error)],
    };
  }

  async assertReplaceable(): Promise<void> {
    const { out } = this;
    const { company, date } = this.day;
    if (this.force) return;
    const refuse = (what: string): never => {
      throw new UsageError(
        `${out.url('')} has ${what} that score did not write; choose another --out or --company, or give --force to replace it`,
      );
    };
    await assertOwnPage(out, company);
    const results = new CompanyResults(out, company);
    const { days, all } = await results.list();
    const published = days.find((each) => each.date === date);
    if (published && !(await results.isFromScore(published))) refuse(`a result of ${company} for ${date}`);
    // A page with no results beside it is one that `dashboard` built from elsewhere.
    if (all.length === 0 && (await out.stat(pageKey(company)))) refuse(`a page of ${company}`);
  }
}
