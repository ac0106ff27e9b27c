import { groupBy } from '../../collections.js';
import { addDays, type Day } from '../../days.js';
import { accountHash } from '../../results/days/record-accounts.js';
import type { Mark, Standing } from '../../results/told.js';

/** A typo takes an account from its target for a day or two. One that is away for longer comes back as new. */
const DAYS_AWAY = 30;

/** Whether what a target heard of its accounts on that day is still kept, though they no longer name it. */
export function isRemembered(heard: Day | null, today: Day): boolean {
  return heard !== null && heard >= addDays(today, -DAYS_AWAY);
}

/** How far a target has heard of each account. Most stand where it does, and go into its one digest. */
export class AccountStandings {
  /** By hash. */
  private readonly apart = new Map<string, Day | null>();

  /** `standings` are the target's under all its names, the furthest first. A new account starts after `owedSince`. */
  constructor(
    private readonly accounts: readonly string[],
    standings: readonly Standing[],
    owedSince: Day,
    today: Day,
  ) {
    const [own] = standings;
    // It is new, or has heard of the whole company.
    if (own?.mark.accounts === undefined) return;
    const known = new Map<string, Day | null>();
    for (const { mark, heard } of standings) {
      const days = {
        ...Object.fromEntries(mark.accounts?.map((hash) => [hash, heard]) ?? []),
        ...mark.apart,
      };
      for (const [hash, day] of Object.entries(days))
        if ((day ?? '') >= (known.get(hash) ?? '')) known.set(hash, day);
    }
    const present = new Set(accounts.map(accountHash));
    for (const [hash, day] of known)
      if (present.has(hash) ? day !== own.heard : isRemembered(day, today)) this.apart.set(hash, day);
    for (const hash of present)
      if (!known.has(hash) && owedSince < (own.heard ?? '')) this.apart.set(hash, owedSince);
  }

  get inStep(): string[] {
    return this.accounts.filter((id) => !this.apart.has(accountHash(id)));
  }

  /** The others, by the last day that it heard of them. */
  get behind(): Map<Day | null, string[]> {
    return groupBy(
      this.accounts.filter((id) => this.apart.has(accountHash(id))),
      (id) => this.apart.get(accountHash(id)) ?? null,
    );
  }

  get mark(): Pick<Mark, 'accounts' | 'apart'> {
    return { accounts: [...new Set(this.accounts.map(accountHash))], apart: Object.fromEntries(this.apart) };
  }

  catchUp(accounts: readonly string[]): void {
    for (const id of accounts) this.apart.delete(accountHash(id));
  }
}
