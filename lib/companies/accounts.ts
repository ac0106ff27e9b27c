import type { Day } from '../days.js';
import { folded } from '../wording.js';

export interface ListedAccount {
  readonly account_id: string;
  readonly name?: string;
  readonly closed_on?: Day;
  readonly team?: string;
}

/** What the accounts file says to one company. */
export interface CompanyAccounts {
  /** Its own, by id. */
  readonly listed: ReadonlyMap<string, ListedAccount>;
  readonly isForeign: (account: string) => boolean;
}

/** As without a file: no account is expected, and none is another company's. */
export const ANY_ACCOUNTS: CompanyAccounts = { listed: new Map(), isForeign: () => false };

export function isClosed({ listed }: CompanyAccounts, account: string, date: Day): boolean {
  const closed = listed.get(account)?.closed_on;
  return closed !== undefined && closed <= date;
}

export function closedAccounts(accounts: CompanyAccounts, date: Day): string[] {
  return [...accounts.listed.keys()].filter((id) => isClosed(accounts, id, date));
}

export function accountNames({ listed }: CompanyAccounts): Map<string, string> {
  return new Map([...listed].flatMap(([id, { name }]) => (name === undefined ? [] : [[id, name] as const])));
}

/** The team of each account that has one. Names that differ only in case or width are one, spelled as it is first. */
export function accountTeams({ listed }: CompanyAccounts): Map<string, string> {
  const spellings = new Map<string, string>();
  const teams = new Map<string, string>();
  for (const { account_id, team } of listed.values()) {
    if (team === undefined) continue;
    const spelling = spellings.get(folded(team)) ?? team;
    spellings.set(folded(team), spelling);
    teams.set(account_id, spelling);
  }
  return teams;
}

/** A finding's account as the query reads it. One that was stored as a number has lost its leading zeros. */
export function paddedAccount(text = ''): string {
  const id = text.trim();
  return /^\d{1,11}$/.test(id) ? id.padStart(12, '0') : id;
}

/** All that `paddedAccount` turns into this id. */
export function spellingsOf(account: string): string[] {
  const zeros = /^0*(?=\d)/.exec(account)?.[0].length ?? 0;
  return Array.from({ length: zeros + 1 }, (_, dropped) => account.slice(dropped));
}
