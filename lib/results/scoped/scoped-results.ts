import type { Day, DayRange } from '../../days.js';
import { CompanyResults } from '../company-results.js';
import type { ListedDay, Listing } from '../days/list.js';
import type { PublishedDay } from '../days/published-day.js';
import { ScopedDay, SharedDay } from './scoped-day.js';

/** Makes readers of a company's days that each see only some accounts, and that share what they read. */
export class Scopes {
  private readonly days = new Map<Day, Promise<SharedDay>>();

  constructor(readonly whole: CompanyResults) {}

  /** Without accounts, the whole company's reader. */
  of(accounts: readonly string[] | undefined): CompanyResults {
    return accounts ? new ScopedResults(this, new Set(accounts.toSorted())) : this.whole;
  }

  open(listed: ListedDay): Promise<SharedDay> {
    const day = this.days.get(listed.date) ?? this.whole.open(listed).then((each) => new SharedDay(each));
    this.days.set(listed.date, day);
    return day;
  }
}

class ScopedResults extends CompanyResults {
  override readonly scope: readonly string[];

  constructor(
    private readonly scopes: Scopes,
    private readonly accounts: ReadonlySet<string>,
  ) {
    super(scopes.whole.store, scopes.whole.company);
    this.scope = [...accounts];
  }

  override list(range?: Partial<DayRange>): Promise<Listing> {
    return this.scopes.whole.list(range);
  }

  override async open(listed: ListedDay): Promise<PublishedDay> {
    return new ScopedDay(await this.scopes.open(listed), this.accounts);
  }
}
