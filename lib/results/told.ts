import { z } from 'zod';
import { addDays, type Day } from '../days.js';
import { InputError, orError } from '../errors.js';
import { findJson, writeJson } from '../storage/content/json.js';
import { daySchema } from '../validation.js';
import type { CompanyResults } from './company-results.js';
import { foreignAccountsIn, isWithheldBy } from './days/record-accounts.js';
import { findingsHash } from './days/record.js';
import type { Debt } from './debts.js';
import { DIGESTS_FOLDER, listDigestRecords, readDigestRecord } from './digest-record.js';

const markSchema = z.object({
  date: daySchema,
  /** The day that its digest compared it with. */
  since: daySchema.nullable(),
  /** That day's `findingsHash` at the time. */
  findings_sha256: z.string().optional(),
  /** Of its topic or its URL, by which it is known under another name. */
  address_sha256: z.string().optional(),
  /** Of a target of the accounts file: the `accountHash` of each account that names it, and their score. */
  accounts: z.array(z.string()).optional(),
  score: z.string().optional(),
});
const toldSchema = z.object({
  version: z.literal(1),
  targets: z.record(z.string(), markSchema.extend({ apart: z.record(z.string(), markSchema).optional() })),
  unanswered: z.array(z.string()).default([]),
  withheld: z.array(z.string()).default([]),
  of_accounts: z.array(z.string()).default([]),
});

/** The last day of which a target was told, or on which there was nothing to tell it. */
export type Mark = z.infer<typeof markSchema>;

type SavedMark = z.infer<typeof toldSchema>['targets'][string];

/** How far a target has heard. */
export interface Standing {
  readonly mark: Mark;
  /** The mark's day, unless a rerun has since found something else on it. Null if it has heard of no day. */
  readonly heard: Day | null;
  /** By hash, where it stands with each account that has left it, or is yet to catch up. */
  readonly apart?: ReadonlyMap<string, Standing>;
}

export interface Told {
  /** Of every target that has been told before. */
  readonly standings: Map<string, Standing>;
  /** The targets that did not answer when they were last tried. */
  readonly unanswered: Set<string>;
  /** Hashes of the accounts for which a digest was held back, so that a run without the accounts file holds it too. */
  readonly withheld: readonly string[];
  /** The targets that the accounts file named when it was last read, for work that is done without it. */
  readonly ofAccounts: readonly string[];
}

/** `targets` are those to look for in the records of what was sent, if the marks are lost. */
export async function readTold(results: CompanyResults, targets: readonly string[] = []): Promise<Told> {
  const told = await orError(findJson(results.store, keyOf(results), toldSchema), InputError);
  const saved = told instanceof InputError ? undefined : told;
  const marks: [string, SavedMark][] = saved
    ? Object.entries(saved.targets)
    : await marksInRecords(results, targets);
  const hashes = new Map<Day, string | undefined>();
  const standingAt = async (mark: Mark): Promise<Standing> => {
    if (!hashes.has(mark.date)) hashes.set(mark.date, await findingsHashOf(results, mark.date));
    const now = hashes.get(mark.date);
    const holds = now !== undefined && now === (mark.findings_sha256 ?? now);
    return { mark, heard: holds ? mark.date : mark.since };
  };
  const standings = new Map<string, Standing>();
  for (const [id, { apart: ofAccounts = {}, ...mark }] of marks) {
    const apart = new Map<string, Standing>();
    for (const [account, own] of Object.entries(ofAccounts)) apart.set(account, await standingAt(own));
    standings.set(id, { ...(await standingAt(mark)), apart });
  }
  const { unanswered, withheld = [], of_accounts: ofAccounts = [] } = saved ?? {};
  return { standings, unanswered: new Set(unanswered), withheld, ofAccounts };
}

/** The caller holds the digest's lock. */
export function saveTold(
  results: CompanyResults,
  { standings, unanswered, withheld, ofAccounts }: Told,
): Promise<void> {
  const saved = ({ mark, apart }: Standing): SavedMark =>
    apart?.size
      ? { ...mark, apart: Object.fromEntries([...apart].map(([hash, own]) => [hash, own.mark])) }
      : mark;
  const targets = Object.fromEntries([...standings].map(([id, standing]) => [id, saved(standing)]));
  const told: z.infer<typeof toldSchema> = {
    version: 1,
    targets,
    unanswered: [...unanswered],
    withheld: [...withheld],
    of_accounts: [...ofAccounts],
  };
  return writeJson(results.store, keyOf(results), told);
}

/** The accounts of that day for which its digest is held back. */
export async function accountsHeldFor(
  results: CompanyResults,
  date: Day,
  { withheld }: Told,
): Promise<string[]> {
  const record = withheld.length > 0 ? await results.readLastRecord(date) : undefined;
  return foreignAccountsIn(record, isWithheldBy(withheld));
}

/** Where anybody stands, with any account. */
export function marksIn({ standings }: Told): Mark[] {
  return [...standings.values()]
    .flatMap((own) => [own, ...(own.apart?.values() ?? [])])
    .map(({ mark }) => mark);
}

/** Whether a target has yet to hear of a debt's day. */
export function isOwedTo(standing: Standing | undefined, debt: Debt): boolean {
  const behind = standing?.mark.accounts?.flatMap((hash) => standing.apart?.get(hash) ?? []) ?? [];
  return [standing, ...behind].some((each) => debt.date > (each?.heard ?? ''));
}

/** Undefined if the day has no record that can be read. */
export async function findingsHashOf(results: CompanyResults, date: Day): Promise<string | undefined> {
  const day = (await results.listRecords()).findLast((each) => each.date === date);
  const record = day && (await results.readRecordIfAny(day));
  return record && findingsHash(record);
}

function keyOf({ company }: CompanyResults): string {
  return `${DIGESTS_FOLDER}${company}/told.json`;
}

/** Where the marks are lost, or were never kept, the records of what was sent tell. */
async function marksInRecords(
  { store, company }: CompanyResults,
  targets: readonly string[],
): Promise<[string, Mark][]> {
  const marks = new Map<string, Mark>();
  let untold = targets;
  for (const date of (await listDigestRecords(store, company)).reverse()) {
    if (untold.length === 0) break;
    const {
      is_complete = false,
      sent = {},
      findings_sha256,
    } = (await readDigestRecord(store, company, date)) ?? {};
    const hasIt = (id: string): boolean => is_complete || id in sent;
    for (const id of untold) {
      const last = hasIt(id) ? date : addDays(date, -1);
      marks.set(id, { date: last, since: addDays(last, -1), findings_sha256 });
    }
    untold = untold.filter((id) => !hasIt(id));
  }
  return [...marks];
}
