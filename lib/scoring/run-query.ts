import { type QueryEngine, type QueryOver, type Row, sqlOf } from '../engine/query-engine.js';
import { ControlDescriber } from './control-describer.js';
import { combineRows, type ControlRow } from './control-row.js';
import type { Failure } from './failure.js';
import { type Freshness, freshnessOf } from './query/newest.js';
import { parseResultRow, unpackControls, unpackDescriptions, unpackFailures } from './query/result-rows.js';
import { type ScoringInput, scoringQuery } from './query.js';
import type { ControlDescription } from './requirements.js';
import type { LeftOut } from './schemas.js';
import { SeenResults } from './seen-results.js';
import { type ResultBatch, summarise } from './summaries.js';

/** Few enough that a batch's objects die young, which spares the garbage collector most of its work. */
const ROWS_PER_BATCH = 1_000;

/** The next part of a result. */
export interface ScoredBatch extends ResultBatch {
  readonly failures: readonly Failure[];
}

export type PlaceFreshness = Freshness & { readonly account_id: string; readonly region_id: string };

export interface ScoringResult {
  readonly leftOut: LeftOut;
  /** By id, of the accounts that have one. */
  readonly accountNames: ReadonlyMap<string, string>;
  /** Each place's newest finding, where any has a modified time. */
  readonly newest: readonly PlaceFreshness[];
  readonly seen: SeenResults;
  readonly descriptions: readonly ControlDescription[];
}

/** Runs the scoring query and hands its tables to `receive`, piece by piece. `names` come before those in the findings. */
export async function runScoringQuery(
  engine: QueryEngine,
  input: ScoringInput & { readonly names?: ReadonlyMap<string, string> },
  receive: (batch: ScoredBatch) => Promise<void> | void,
): Promise<ScoringResult> {
  const leftOut = { no_id: 0, archived: 0, incomplete: 0 };
  const accountNames = new Map<string, string>();
  const failures: Failure[] = [];
  const seen = new SeenResults();
  const describer = new ControlDescriber();
  const newest: Newest[] = [];
  async function* controlRows(): AsyncIterable<ControlRow[]> {
    const scored: ControlRow[] = [];
    for await (const batch of resultRows(engine, input)) {
      for (const row of batch.map(parseResultRow)) {
        row.account_name = input.names?.get(row.account_id) ?? row.account_name;
        if (row.marks) seen.add(row.account_id, row.region_id, row.marks);
        if (row.fate === 'failing') {
          failures.push(...unpackFailures(row));
        } else if (row.fate === 'scored') {
          for (const share of unpackControls(row)) {
            describer.add(share);
            addShare(scored, share[0]);
          }
          if (row.account_name) accountNames.set(row.account_id, row.account_name);
          if (row.newest) noteNewest(newest, row.account_id, row.region_id, BigInt(row.newest));
        } else if (row.fate === 'described') {
          for (const each of unpackDescriptions(row)) describer.describe(each);
        } else if (row.fate !== 'marked') {
          for (const [{ total_cnt }] of unpackControls(row)) leftOut[row.fate] += total_cnt;
        }
        // The last control may have more findings to come.
        if (scored.length + failures.length >= ROWS_PER_BATCH) yield scored.splice(0, scored.length - 1);
      }
    }
    yield scored;
  }
  for await (const batch of summarise(controlRows(), input.rules))
    await receive({ ...batch, failures: failures.splice(0) });
  return {
    leftOut,
    accountNames,
    seen,
    descriptions: describer.finish(),
    newest: newest.map(([account_id, region_id, own]) => ({ account_id, region_id, ...freshnessOf(own) })),
  };
}

function resultRows(engine: QueryEngine, input: ScoringInput): AsyncIterable<Row[]> {
  const own = input.bronze.map(({ table }) => table);
  const over: QueryOver = (tables) => {
    const bronze = input.bronze.map(({ format, table }, index) => ({
      format,
      table: tables[index] ?? table,
    }));
    return scoringQuery({ ...input, bronze }, engine.dialect);
  };
  const pooled = own.every(({ poolTicket }) => poolTicket) ? engine.queryPooled?.(own, over) : undefined;
  return pooled ?? engine.query(sqlOf(over(own)));
}

function addShare(rows: ControlRow[], share: ControlRow): void {
  const last = rows.at(-1);
  const whole = last && combineRows(last, share);
  if (whole) rows[rows.length - 1] = whole;
  else rows.push(share);
}

type Newest = [account: string, region: string, newest: bigint];

/** A place's rows are together. */
function noteNewest(places: Newest[], ...[account, region, newest]: Newest): void {
  const last = places.at(-1);
  if (last?.[0] !== account || last[1] !== region) places.push([account, region, newest]);
  else if (newest > last[2]) last[2] = newest;
}
