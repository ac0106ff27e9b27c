import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { groupBy } from '../collections.js';
import { InputError } from '../errors.js';
import { dayCellSchema } from '../storage/content/sheet-date.js';
import { normalizeId, readSheet, type SheetRow } from '../storage/content/spreadsheet.js';
import type { InputStream } from '../storage/input-file.js';
import { describeIssues } from '../validation.js';
import { shortList } from '../wording.js';
import { accountIdSchema } from './account-schemas.js';
import type { CompanyAccounts, ListedAccount } from './accounts.js';
import { BadRows, quotingFault } from './bad-rows.js';
import { type CompanyId, companyIdSchema } from './company-id.js';
import { nameSchema, oneLine } from './name.js';

export const ACCOUNTS_HEADER = ['company_id', 'account_id', 'name', 'closed_on'];

const claimSchema = z.object({ company_id: companyIdSchema, account_id: accountIdSchema });
const detailsSchema = z.object({ name: nameSchema.optional(), closed_on: dayCellSchema.optional() });

export interface AccountList {
  /** For each account, the companies that a row gives it to. A row that is otherwise bad still keeps it from all others. */
  readonly owners: ReadonlyMap<string, readonly CompanyId[]>;
  /** By id, those whose rows are good. */
  readonly listed: ReadonlyMap<string, ListedAccount>;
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

/** Reads the accounts file. A bad row is named and left out, and the others hold. */
export async function readAccountsFile(file: InputStream): Promise<AccountList> {
  const sheet = await readSheet(file, [['company_id'], ['account_id']]);
  assertHeadersKnown(file.name, sheet.headers);
  const owners = new Map<string, CompanyId[]>();
  const listed = new Map<string, ListedAccount>();
  const bad = new BadRows(sheet, (row) => {
    const claim = claimIn(row);
    return typeof claim === 'string' ? `row ${row.number}` : claim.account_id;
  });
  const refuse = (account: string, reason: string): void => {
    bad.add(account, reason);
    listed.delete(account);
  };
  sheet.forEachRow((row) => {
    const claim = claimIn(row);
    if (typeof claim === 'string') {
      bad.add(`row ${row.number}`, claim);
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
  return { owners, listed, problems };
}

/** Whose account a row says that it is, or what is wrong with that. */
function claimIn(row: SheetRow): z.output<typeof claimSchema> | string {
  const claim = claimSchema.safeParse({
    company_id: normalizeId(row.cell('company_id')).toLowerCase(),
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
  const details = detailsSchema.safeParse({ ...(name && { name }), ...(closed_on && { closed_on }) });
  return details.success ? { account_id, ...details.data } : describeIssues(details.error);
}

/** Such a column would be ignored, and a closed account be a gap for ever. */
function assertHeadersKnown(fileName: string, headers: readonly string[]): void {
  const alike = headers.find((header) => header.includes('clos'));
  if (alike !== undefined && !headers.includes('closedon'))
    throw new InputError(
      `${fileName}: the column "${alike}" is not read; name it closed_on, or add an empty column of that name`,
    );
}
