import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { groupBy } from '../collections.js';
import { dayCellSchema } from '../storage/content/sheet-date.js';
import { normalizeId, readSheet, type SheetRow } from '../storage/content/spreadsheet.js';
import type { InputStream } from '../storage/input-file.js';
import { describeIssues } from '../validation.js';
import { shortList } from '../wording.js';
import { accountIdSchema } from './account-schemas.js';
import type { CompanyAccounts, ListedAccount } from './accounts.js';
import { assertHeadersKnown, BadRows, companyIdIn, quotingFault } from './bad-rows.js';
import { type CompanyId, companyIdSchema } from './company-id.js';
import { nameSchema, oneLine } from './name.js';
import { type ScopedTarget, targetsSchema } from './targets.js';

export const ACCOUNTS_HEADER = ['company_id', 'account_id', 'name', 'closed_on'] as const;

const claimSchema = z.object({ company_id: companyIdSchema, account_id: accountIdSchema });
const detailsSchema = z.object({
  name: nameSchema.optional(),
  closed_on: dayCellSchema.optional(),
  team: nameSchema.optional(),
});
export const ACCOUNTS_COLUMNS = [...Object.keys({ ...claimSchema.shape, ...detailsSchema.shape }), 'notify'];

/** A column under another header would be ignored: a closed account would be a gap for ever, or a team never told. */
const LOOK_ALIKES = { closed_on: /clos/, notify: /notif|webhook|^slack$/, team: /^teams$/ };

/** Where a row's account id is bad, the row's number stands in. */
type Notified = readonly [account: string, targets: string];

export interface AccountList {
  /** For each account, the companies that a row gives it to. A row that is otherwise bad still keeps it from all others. */
  readonly owners: ReadonlyMap<string, readonly CompanyId[]>;
  /** By id, those whose rows are good. */
  readonly listed: ReadonlyMap<string, ListedAccount>;
  /** What each company's rows have under `notify`, bad ones too. As text, since a long list has to fit in memory. */
  readonly notify: ReadonlyMap<string, readonly Notified[]>;
  /** Why a row is not used. */
  readonly problems: readonly string[];
}

/** Made when a company's accounts are first asked for, which `ingest` never does. */
const byCompany = new WeakMap<AccountList, Map<CompanyId | undefined, ListedAccount[]>>();

export function accountsOf(list: AccountList, company: CompanyId): CompanyAccounts {
  const { owners, listed } = list;
  const groups = byCompany.get(list) ?? groupBy(listed.values(), (each) => owners.get(each.account_id)?.[0]);
  byCompany.set(list, groups);
  return {
    listed: new Map(groups.get(company)?.map((each) => [each.account_id, each])),
    isForeign: (account) => owners.get(account)?.includes(company) === false,
  };
}

export interface AccountTargets {
  /** Each with the accounts that name it. */
  readonly targets: readonly ScopedTarget[];
  /** The accounts whose rows name somebody, and are bad. */
  readonly doubtful: readonly string[];
}

export const NO_TARGETS: AccountTargets = { targets: [], doubtful: [] };

export function targetsOf({ listed, notify }: AccountList, company: CompanyId): AccountTargets {
  const own = notify.get(company) ?? [];
  const named = own
    .filter(([account]) => listed.has(account))
    .flatMap(([account, text]) => targetsSchema.parse(text).map((target) => ({ account, target })));
  return {
    targets: [...groupBy(named, ({ target }) => target.id).values()].flatMap((rows) =>
      rows[0] ? { ...rows[0].target, accounts: [...new Set(rows.map(({ account }) => account))] } : [],
    ),
    doubtful: [...new Set(own.map(([account]) => account))].filter((account) => !listed.has(account)),
  };
}

/** Reads the accounts file. A bad row is named and left out, and the others hold. */
export async function readAccountsFile(file: InputStream): Promise<AccountList> {
  const sheet = await readSheet(file, [['company_id'], ['account_id']]);
  assertHeadersKnown(sheet, LOOK_ALIKES);
  const owners = new Map<string, CompanyId[]>();
  const listed = new Map<string, ListedAccount>();
  const notify = new Map<string, Notified[]>();
  const bad = new BadRows(sheet, (row) => keyOf(row, claimIn(row)));
  const refuse = (account: string, reason: string): void => {
    bad.add(account, reason);
    listed.delete(account);
  };
  sheet.forEachRow((row) => {
    const claim = claimIn(row);
    const targets = normalizeId(row.cell('notify'));
    if (targets) {
      const own = notify.get(companyIdIn(row)) ?? [];
      if (own.push([keyOf(row, claim), targets]) === 1) notify.set(companyIdIn(row), own);
    }
    if (typeof claim === 'string') {
      bad.add(keyOf(row, claim), claim);
      return;
    }
    const { company_id, account_id } = claim;
    const companies = owners.get(account_id) ?? [company_id];
    owners.set(account_id, companies);
    if (!companies.includes(company_id)) {
      companies.push(company_id);
      refuse(account_id, `${account_id} is listed for ${shortList(companies)}; keep one`);
    }
    if (bad.has(account_id)) return;
    const said = accountIn(account_id, row);
    if (typeof said === 'string') refuse(account_id, said);
    else if (isDeepStrictEqual(listed.get(account_id) ?? said, said)) listed.set(account_id, said);
    else refuse(account_id, `they disagree about ${account_id}; keep one`);
  });
  const problems = [...bad.describe().values()];
  if (owners.size + problems.length === 0)
    problems.push(`${file.name} lists no account, so nothing is refused`);
  return { owners, listed, notify, problems };
}

function keyOf({ number }: SheetRow, claim: ReturnType<typeof claimIn>): string {
  return typeof claim === 'string' ? `row ${number}` : claim.account_id;
}

/** Whose account a row says that it is, or what is wrong with that. */
function claimIn(row: SheetRow): z.output<typeof claimSchema> | string {
  const claim = claimSchema.safeParse({
    company_id: companyIdIn(row),
    account_id: normalizeId(row.cell('account_id')),
  });
  if (!claim.success) return describeIssues(claim.error);
  // An id with unquoted commas between its thousands would be read as its first digits.
  return quotingFault(row) ?? claim.data;
}

/** What else it says, or what is wrong with that. */
function accountIn(account_id: string, { cell }: SheetRow): ListedAccount | string {
  const name = oneLine(cell('name', 'account_name'));
  const closed_on = normalizeId(cell('closed_on'));
  const team = oneLine(cell('team', 'team_name'));
  // It may be a webhook's, which no message may quote and no page may show.
  if ([name, closed_on, team].some((text) => text.includes('://'))) return 'it has a URL where none belongs';
  const notify = normalizeId(cell('notify'));
  const targets = notify === '' ? undefined : targetsSchema.safeParse(notify);
  if (targets?.error) return `notify: ${describeIssues(targets.error)}`;
  const details = detailsSchema.safeParse({
    ...(name && { name }),
    ...(closed_on && { closed_on }),
    ...(team && { team }),
  });
  return details.success ? { account_id, ...details.data } : describeIssues(details.error);
}
