import { z } from 'zod';
import { type CompanyId, isCompanyId } from '../companies/company-id.js';
import type { Day } from '../days.js';
import { InputError, orError } from '../errors.js';
import { findJson, writeJson } from '../storage/content/json.js';
import { withLock } from '../storage/lock.js';
import type { ObjectStore } from '../storage/object-store.js';
import { daySchema } from '../validation.js';
import { outcomeSchema } from './reports/outcome.js';

export const DEBTS_FOLDER = '_debts/';
/**
 * Owed from the start of a run until the company is scored or skipped, while a day's files are being swapped, and
 * until a withdrawal is finished. Any other debt is a delivery.
 */
export const SCORE_DEBT = 'score';
export const DAY_DEBT = 'day';
export const WITHDRAWAL_DEBT = 'withdrawal';

const ALL_COMPANIES = 'all';
const DEBT_KEY = /^_debts\/(\w+)\/(\w+)\/([\d-]{10})\.([\w-]+)(\.backfill)?\.json$/;

/** Something that a run has undertaken, and no run has finished. It is all in its key, so one listing tells. */
export interface Debt {
  /** Null for the index. */
  readonly company: CompanyId | null;
  readonly what: string;
  readonly date: Day;
  readonly runId: string;
  readonly isBackfill: boolean;
}

export interface OpenDebt extends Debt {
  readonly written: Date;
}

/** `counted` has the days in which its withdrawn files could count. Without it, all of the account was withdrawn. */
const withdrawnAccountSchema = z.object({
  account: z.string(),
  counted: z.object({ first: daySchema, last: daySchema }).optional(),
});
export type WithdrawnAccount = z.infer<typeof withdrawnAccountSchema>;

const noteSchema = z.object({
  version: z.literal(1),
  /** How the run was started. */
  command: z.array(z.string()).optional(),
  /** Of a day: how to score it again. */
  job: z.unknown().optional(),
  /** Of a score: a hash of what it was to be made from, where it was to go, and how many tries have not finished. */
  inputs: z.string().optional(),
  deliveries: z.array(z.string()).optional(),
  tries: z.number().optional(),
  /** Of the event of a company that was skipped or failed. */
  outcome: outcomeSchema.optional(),
  /** Of a day that is to go from MySQL, if it is no longer published, and of a page that may show such days. */
  is_withdrawn: z.boolean().optional(),
  /** Of MySQL: the accounts that are to go from the days that only it still has. */
  withdrawn: z.array(withdrawnAccountSchema).optional(),
});
export type DebtNote = Omit<z.infer<typeof noteSchema>, 'version'>;

export function debtsFolder(company: string | null, what?: string): string {
  return `${DEBTS_FOLDER}${company ?? ALL_COMPANIES}/${what === undefined ? '' : `${what}/`}`;
}

export function writeDebt(store: ObjectStore, debt: Debt, note: DebtNote): Promise<void> {
  return writeJson(store, keyOf(debt), { version: 1, ...note });
}

/** A debt whose note is damaged is owed all the same. */
export async function readDebtNote(store: ObjectStore, debt: Debt): Promise<DebtNote> {
  const note = await orError(findJson(store, keyOf(debt), noteSchema), InputError);
  return note === undefined || note instanceof InputError ? {} : note;
}

/** The debts that are for no day, but for the accounts of a withdrawal. */
export async function correctionsAmong(
  store: ObjectStore,
  debts: readonly Debt[],
): Promise<Map<Debt, WithdrawnAccount[]>> {
  const corrections = new Map<Debt, WithdrawnAccount[]>();
  for (const debt of debts.filter(({ isBackfill }) => isBackfill)) {
    const { withdrawn } = await readDebtNote(store, debt);
    if (withdrawn) corrections.set(debt, withdrawn);
  }
  return corrections;
}

/** `spent` are keys that were kept only for paying them, and go in the same call. */
export function settle(
  store: ObjectStore,
  debts: readonly Debt[],
  spent: readonly string[] = [],
): Promise<void> {
  return store.remove([...spent, ...debts.map(keyOf)]);
}

/** The debts under a folder. Those of one company and kind are in the order of their days, and then of their runs. */
export async function listDebts(store: ObjectStore, folder = DEBTS_FOLDER): Promise<OpenDebt[]> {
  return (await store.list(folder)).flatMap(({ key, modified: written }) => {
    const [, owner = '', what = '', date = '', runId = '', backfill] = DEBT_KEY.exec(key) ?? [];
    const company = isCompanyId(owner) ? owner : null;
    const debt = { company, what, date, runId, isBackfill: backfill !== undefined, written };
    return keyOf(debt) === key && daySchema.safeParse(date).success ? [debt] : [];
  });
}

/**
 * A company's debts of these kinds. A run writes its debts under the company's lock, before it publishes. So
 * another run's are listed under that lock, when what they owe is either there or never will be.
 */
export async function debtsToPay(
  store: ObjectStore,
  company: CompanyId,
  kinds: readonly string[],
  runId: string,
): Promise<OpenDebt[]> {
  const list = async (): Promise<OpenDebt[]> =>
    (await listDebts(store, debtsFolder(company))).filter(({ what }) => kinds.includes(what));
  const debts = await list();
  return debts.every((debt) => debt.runId === runId) ? debts : withLock(store, company, list);
}

function keyOf({ company, what, date, runId, isBackfill }: Debt): string {
  return `${debtsFolder(company, what)}${date}.${runId}${isBackfill ? '.backfill' : ''}.json`;
}
