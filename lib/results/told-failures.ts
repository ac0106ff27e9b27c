import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { KnownFailure } from '../changes/failure-life.js';
import { isEnding } from '../changes/risks/accepted-risks.js';
import { type AcceptedRisk, scopeOf } from '../companies/accepted-risk.js';
import { InputError, orError } from '../errors.js';
import type { Failure } from '../scoring/failure.js';
import { formatScore } from '../scoring/percent.js';
import { findJson, writeJson } from '../storage/content/json.js';
import type { CompanyResults } from './company-results.js';
import type { PublishedDay } from './days/published-day.js';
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
});

/** What a day showed when a target was told of it. The day itself may since have been run again, damaged or deleted. */
export interface ToldFailures {
  readonly score: string;
  /** Without those that were unconfirmed. */
  readonly count: number;
  /** The `riskHash` of each accepted risk that was about to end, and so needs no second warning. */
  readonly ending: readonly string[];
  readonly stateOf: (failure: FailureKey) => ToldState | undefined;
}

export type FailureKey = Pick<Failure, 'account_id' | 'region_id' | 'control_id' | 'resource_id'>;

/** Keeps them under the day's `findingsHash`, unless they are there. */
export async function saveToldFailures(results: CompanyResults, day: PublishedDay): Promise<void> {
  const key = keyOf(results, findingsHash(day.record));
  if (!day.hasResources || (await results.store.stat(key))) return;
  const entries: Buffer[] = [];
  const risks = await day.readRisks();
  for await (const rows of day.readKnownFailures())
    entries.push(Buffer.concat(risks.mark(rows).flatMap(entryOf)));
  const told = {
    version: 1,
    score: formatScore(await day.readCompanyTally()),
    failures: Buffer.concat(entries).toString('base64'),
    ending: await endingRisks(day),
  };
  await writeJson(results.store, key, told);
}

/** Undefined if they were not kept, or are damaged. */
export async function readToldFailures(
  results: CompanyResults,
  findings: string,
): Promise<ToldFailures | undefined> {
  const told = await orError(findJson(results.store, keyOf(results, findings), toldSchema), InputError);
  if (told === undefined || told instanceof InputError) return undefined;
  const bytes = Buffer.from(told.failures, 'base64');
  const states = new Map<number, ToldState | undefined>();
  let count = 0;
  for (let at = 0; at + HASH_BYTES < bytes.length; at += HASH_BYTES + 1) {
    const state = STATES[bytes.readUInt8(at + HASH_BYTES)];
    states.set(bytes.readUIntBE(at, HASH_BYTES), state);
    if (state !== 'unconfirmed') count++;
  }
  return {
    score: told.score,
    count,
    ending: told.ending,
    stateOf: (failure) => states.get(hashOf(failure).readUIntBE(0, HASH_BYTES)),
  };
}

/** Removes all but those of these days. */
export async function dropToldFailures(
  results: CompanyResults,
  kept: readonly (string | undefined)[],
): Promise<void> {
  const folder = folderOf(results);
  const keys = (await results.store.list(folder)).map(({ key }) => key);
  await results.store.remove(keys.filter((key) => !kept.includes(key.slice(folder.length).split('.')[0])));
}

/** Those that the day's digest warns of, or an earlier one has. One that covers nothing is yet to be warned of. */
export async function endingRisks(day: PublishedDay): Promise<string[]> {
  const risks = await day.readRisks();
  const ending = risks.all.filter((risk) => isEnding(risk, day.date));
  const used = new Set<AcceptedRisk | undefined>();
  for await (const rows of ending.length > 0 ? day.readResources() : [])
    for (const row of rows) used.add(risks.find(row));
  return ending.filter((risk) => used.has(risk)).map(riskHash);
}

/** A risk that is renewed is warned of again, and one whose reason is reworded is not. */
export function riskHash(risk: AcceptedRisk): string {
  return createHash('sha256').update(scopeOf(risk)).update(risk.until).digest('base64url').slice(0, 12);
}

function folderOf({ company }: CompanyResults): string {
  return `${DIGESTS_FOLDER}${company}/told/`;
}

/** A target whose accounts have changed finds none, and goes by the stored changes. */
function keyOf(results: CompanyResults, findings: string): string {
  return folderOf(results) + findings + (results.scope ? `.${results.scope.key}` : '');
}

function entryOf(failure: KnownFailure): Buffer[] {
  const state = failure.state ?? (failure.suppressed ? 'suppressed' : 'failing');
  if (state === 'removed') return [];
  return [hashOf(failure), Buffer.of(STATES.indexOf(failure.accepted_until ? 'accepted' : state))];
}

function hashOf({ account_id, region_id, control_id, resource_id }: FailureKey): Buffer {
  return createHash('sha256')
    .update(`${account_id}\0${region_id}\0${control_id}\0${resource_id}`)
    .digest()
    .subarray(0, HASH_BYTES);
}
