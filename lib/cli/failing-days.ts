import { pMapIterable } from 'p-map';
import type { CompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import { InputError, orError } from '../errors.js';
import { CompanyResults } from '../results/company-results.js';
import { DamagedDayError } from '../results/days/damage.js';
import { listPublishedCompanies } from '../results/days/list.js';
import type { PublishedDay } from '../results/days/published-day.js';
import { describeFolder } from '../results/describe-folder.js';
import type { ObjectStore } from '../storage/object-store.js';
import { shortList } from '../wording.js';
import { assertHasRequirements, openDay } from './open-day.js';

const COMPANIES_AT_ONCE = 8;

/** Opens the days that `failing` lists, and gathers what there is to say of them. */
export class FailingDays {
  readonly warnings: string[] = [];
  readonly errors: string[] = [];

  /** Without a date, it takes each company's newest day. */
  constructor(
    private readonly store: ObjectStore,
    private readonly date: Day | undefined,
    private readonly needsRequirements: boolean,
  ) {}

  async of(company: CompanyId): Promise<PublishedDay> {
    const { day, warnings } = await openDay(new CompanyResults(this.store, company), this.date);
    this.warnings.push(...warnings);
    if (!day.hasResources)
      throw new InputError(
        `${company} has no failing resources on record for ${day.date}: it was published with --no-resources or by an earlier release, or has lost its record. Choose another --date, or run that one again`,
      );
    if (this.needsRequirements) assertHasRequirements(day);
    return day;
  }

  /** A company that cannot be listed is named, since it would otherwise seem to have no such failure. */
  async ofAll(): Promise<AsyncIterable<PublishedDay>> {
    const companies = await listPublishedCompanies(this.store);
    if (companies.length === 0)
      throw new InputError(
        `${this.store.url('')} holds no published results. ${await describeFolder(this.store)}`,
      );
    return this.ofEach(companies);
  }

  private async *ofEach(companies: readonly CompanyId[]): AsyncIterable<PublishedDay> {
    const open = (company: CompanyId): Promise<PublishedDay | InputError | DamagedDayError> =>
      orError(orError(this.of(company), InputError), DamagedDayError);
    const listed: { company: CompanyId; date: Day }[] = [];
    for await (const day of pMapIterable(companies, open, { concurrency: COMPANIES_AT_ONCE })) {
      if (day instanceof DamagedDayError) this.errors.push(day.message);
      else if (day instanceof InputError) this.warnings.push(day.message);
      else {
        listed.push({ company: day.company, date: day.date });
        yield day;
      }
    }
    if (listed.length === 0) this.errors.push('No company could be listed');
    const newest = listed.reduce((latest, { date }) => (date > latest ? date : latest), '');
    const behind = listed
      .filter(({ date }) => date < newest)
      .map(({ company, date }) => `${company} (${date})`);
    if (behind.length > 0) this.warnings.push(`Listed as of a day before ${newest}: ${shortList(behind)}`);
  }
}
