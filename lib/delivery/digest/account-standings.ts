import { groupBy } from '../../collections.js';
import { addDays, type Day } from '../../days.js';
import { accountHash } from '../../results/days/record-accounts.js';
import type { Mark, Standing } from '../../results/told.js';

/** A typo takes an account from its target for a day or two. One that is away for longer comes back as new. */
const DAYS_AWAY = 30;

/** Whether what a target heard of some accounts is still kept, though they no longer name it. */
export function isRemembered({ date }: Mark, today: Day): boolean {
  return date >= addDays(today, -DAYS_AWAY);
}

interface Context {
  /** A target of the companies file has heard of all of these. */
  readonly ofCompany: readonly string[];
  /** A new account starts after this day. */
  readonly owedSince: Day;
  readonly today: Day;
}

/** How far a target has heard of each account. Most stand where it does, and go into its one digest. */
export class AccountStandings {
  /** The others, by hash. */
  readonly apart = new Map<string, Standing>();

  /** `standings` are the target's under all its names, the furthest first. */
  constructor(
    readonly accounts: readonly string[],
    standings: readonly Standing[],
    { ofCompany, owedSince, today }: Context,
  ) {
    const [own] = standings;
    if (own === undefined) return;
    const known = new Map<string, Standing>();
    for (const { mark, heard, apart = [] } of standings) {
      const { date, since, findings_sha256, accounts: hashes = ofCompany.map(accountHash) } = mark;
      const usual = { mark: { date, since, findings_sha256 }, heard };
      for (const [hash, standing] of new Map([...hashes.map((each) => [each, usual] as const), ...apart]))
        if (standing.mark.date > (known.get(hash)?.mark.date ?? '')) known.set(hash, standing);
    }
    const present = new Set(accounts.map(accountHash));
    for (const [hash, standing] of known)
      if (present.has(hash) ? keyOf(standing) !== keyOf(own) : isRemembered(standing.mark, today))
        this.apart.set(hash, standing);
    for (const hash of present)
      if (!known.has(hash) && owedSince < own.mark.date)
        this.apart.set(hash, { mark: { date: owedSince, since: owedSince }, heard: owedSince });
  }

  get inStep(): string[] {
    return this.accounts.filter((id) => !this.apart.has(accountHash(id)));
  }

  /** The others, in groups that stand alike. */
  get behind(): { standing: Standing; accounts: string[] }[] {
    const all = this.accounts.flatMap((id) => {
      const standing = this.apart.get(accountHash(id));
      return standing ? { id, standing } : [];
    });
    return [...groupBy(all, ({ standing }) => keyOf(standing)).values()].flatMap((group) =>
      group[0] ? { standing: group[0].standing, accounts: group.map(({ id }) => id) } : [],
    );
  }

  catchUp(accounts: readonly string[]): void {
    for (const id of accounts) this.apart.delete(accountHash(id));
  }
}

function keyOf({ mark }: Standing): string {
  return [mark.date, mark.findings_sha256].join();
}
