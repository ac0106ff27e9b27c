import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { KnownFailure } from '../changes/failure-life.js';
import { isEnding } from '../changes/risks/accepted-risks.js';
import { copyToKeep, groupBy } from '../collections.js';
import { type AcceptedRisk, scopeOf } from '../companies/accepted-risk.js';
import { InputError, orError } from '../errors.js';
import type { Failure } from '../scoring/failure.js';
import { formatScore } from '../scoring/percent.js';
import { findJson, writeJson } from '../storage/content/json.js';
import type { CompanyResults } from './company-results.js';
import type { PublishedDay } from './days/published-day.js';
import { accountHash } from './days/record-accounts.js';
import { findingsHash } from './days/record.js';
import { DIGESTS_FOLDER } from './digest-record.js';

const HASH_BYTES = 6;
const STATES = ['failing', 'suppressed', 'unconfirmed', 'accepted'] as const;
export type ToldState = (typeof STATES)[number];

/** For each failure, `failures` has a short hash, which does not name it, and a byte for its place in `STATES`. */
const toldSchema = z.object({
  version: z.literal(1),
  score: z.string(),
  failures: z.base64(),
  ending: z.array(z.string()).default([]),
  /** In the order of `failures`: each account's hash, how many of them are its own, and which of `ending`. */
  accounts: z.array(z.tuple([z.string(), z.int(), z.array(z.string())])).optional(),
});

/** What a day showed when a target was told of it. The day itself may since have been run again, damaged or deleted. */
export interface ToldFailures {
  readonly score: string | undefined;
  /** Without those that were unconfirmed. */
  readonly count: number;
  /** The `riskHash` of each accepted risk that was about to end, and so needs no second warning. */
  readonly ending: readonly string[];
  readonly stateOf: (failure: FailureKey) => ToldState | undefined;
}

export type FailureKey = Pick<Failure, 'account_id' | 'region_id' | 'control_id' | 'resource_id'>;

/** Keeps them under the day's `findingsHash`, unless that is among those that were `kept`, and they are still there. */
export async function saveToldFailures(
  results: CompanyResults,
  day: PublishedDay,
  kept: readonly string[],
): Promise<void> {
  const findings = findingsHash(day.record);
  const key = folderOf(results) + findings;
  if (!day.hasResources || (kept.includes(findings) && (await results.store.stat(key)))) return;
  const entries: Buffer[] = [];
  const counts = new Map<string, number>();
  const risks = await day.readRisks();
  for await (const rows of day.readKnownFailures()) {
    const known = risks.mark(rows).filter(({ state }) => state !== 'removed');
    entries.push(Buffer.concat(known.flatMap(entryOf)));
    for (const [account, own] of groupBy(known, ({ account_id }) => account_id))
      counts.set(copyToKeep(account), (counts.get(account) ?? 0) + own.length);
  }
  const ending = await endingByAccount(day);
  const told: z.infer<typeof toldSchema> = {
    version: 1,
    score: formatScore(await day.readCompanyTally()),
    failures: Buffer.concat(entries).toString('base64'),
    ending: [...new Set([...ending.values()].flat())],
    accounts: [...counts].map(([id, count]) => [accountHash(id), count, ending.get(id) ?? []]),
  };
  await writeJson(results.store, key, told);
}

/** Those of the accounts that `results` sees. Undefined if they were not kept, or are damaged. */
export async function readToldFailures(
  results: CompanyResults,
  findings: string,
): Promise<ToldFailures | undefined> {
  const told = await orError(findJson(results.store, folderOf(results) + findings, toldSchema), InputError);
  if (told === undefined || told instanceof InputError) return undefined;
  const all = { ...told, bytes: Buffer.from(told.failures, 'base64') };
  const own = results.scope ? shareOf(all, results.scope) : all;
  if (own === undefined) return undefined;
  const { bytes, score, ending } = own;
  const states = new Map<number, ToldState | undefined>();
  let count = 0;
  for (let at = 0; at + HASH_BYTES < bytes.length; at += HASH_BYTES + 1) {
    const state = STATES[bytes.readUInt8(at + HASH_BYTES)];
    states.set(bytes.readUIntBE(at, HASH_BYTES), state);
    if (state !== 'unconfirmed') count++;
  }
  return {
    score,
    count,
    ending,
    stateOf: (failure) => states.get(hashOf(failure).readUIntBE(0, HASH_BYTES)),
  };
}

/** A score cannot be shared out, so a team's is in its mark. */
function shareOf(
  { bytes, accounts: all }: Pick<z.infer<typeof toldSchema>, 'accounts'> & { bytes: Buffer },
  accounts: readonly string[],
): { bytes: Buffer; score?: string; ending: string[] } | undefined {
  if (all === undefined) return undefined;
  const wanted = new Set(accounts.map(accountHash));
  let end = 0;
  const shares = all.flatMap(([hash, count, ending]) => {
    const start = end;
    end += count * (HASH_BYTES + 1);
    return wanted.has(hash) ? { bytes: bytes.subarray(start, end), ending } : [];
  });
  return {
    bytes: Buffer.concat(shares.map((each) => each.bytes)),
    ending: shares.flatMap((each) => each.ending),
  };
}

/** The keys of all but those that are still `needed`. Unless `kept` says which there are, they are listed. */
export async function spentToldFailures(
  results: CompanyResults,
  needed: readonly string[],
  kept?: readonly string[],
): Promise<string[]> {
  const folder = folderOf(results);
  const all = kept ?? (await results.store.list(folder)).map(({ key }) => key.slice(folder.length));
  return [...new Set(all)]
    .filter((findings) => !needed.includes(findings))
    .map((findings) => folder + findings);
}

/** Those that the day's digest warns of, or an earlier one has. One that covers nothing is yet to be warned of. */
export async function endingRisks(day: PublishedDay): Promise<string[]> {
  return [...(await endingByAccount(day)).values()].flat();
}

async function endingByAccount(day: PublishedDay): Promise<Map<string, string[]>> {
  const risks = await day.readRisks();
  const used = new Map<string, Set<AcceptedRisk>>();
  for await (const rows of risks.all.some((risk) => isEnding(risk, day.date)) ? day.readResources() : [])
    for (const row of rows) {
      const risk = risks.find(row);
      if (risk && isEnding(risk, day.date))
        used.set(row.account_id, (used.get(row.account_id) ?? new Set<AcceptedRisk>()).add(risk));
    }
  return new Map([...used].map(([account, own]) => [account, [...own].map(riskHash)]));
}

/** A risk that is renewed is warned of again, and one whose reason is reworded is not. */
export function riskHash(risk: AcceptedRisk): string {
  return createHash('sha256').update(scopeOf(risk)).update(risk.until).digest('base64url').slice(0, 12);
}

function folderOf({ company }: CompanyResults): string {
  return `${DIGESTS_FOLDER}${company}/told/`;
}

function entryOf(failure: KnownFailure): Buffer[] {
  const state = failure.state ?? (failure.suppressed ? 'suppressed' : 'failing');
  const told = failure.accepted_until ? 'accepted' : state;
  return [hashOf(failure), Buffer.of(STATES.findIndex((each) => each === told))];
}

function hashOf({ account_id, region_id, control_id, resource_id }: FailureKey): Buffer {
  return createHash('sha256')
    .update(`${account_id}\0${region_id}\0${control_id}\0${resource_id}`)
    .digest()
    .subarray(0, HASH_BYTES);
}
