import type { DuckDbEngine } from '../engine/duckdb/engine.js';
import type { ListedControl } from '../findings/reading/controls-file.js';
import type { FindingSource } from '../findings/reading/findings-file.js';
import type { ReadingTally } from '../findings/reading/reading-tally.js';
import { readBronzeBatches } from '../findings/tables/bronze-batches.js';
import { bronzeTable, type Format } from '../findings/tables/bronze.js';
import { loadControls } from '../findings/tables/controls-table.js';
import type { Marks } from './query/marks.js';
import { RULE_SETS, type RuleSetName } from './rules.js';
import { runScoringQuery, type ScoredBatch, type ScoringResult } from './run-query.js';
import { findBronze, findControls } from './source-tables.js';

const DATABASE = 'findings';
/** Few, because a batch takes many times its size on its way into the engine. */
const ROWS_PER_BATCH = 1_000;

export interface FindingsToScore {
  readonly sources: readonly FindingSource[];
  readonly controls: readonly ListedControl[] | undefined;
  readonly rules: RuleSetName;
  readonly resources: boolean;
  readonly marks: Marks | undefined;
  readonly tally: ReadingTally;
  /** Asked once all has been read. */
  readonly without?: () => readonly string[];
  readonly names?: ReadonlyMap<string, string>;
}

/** Scores findings with no lake and no window: they become bronze tables in memory, for the job's own query. */
export async function scoreWithoutLake(
  engine: DuckDbEngine,
  { sources, controls, rules, resources, marks, tally, without, names }: FindingsToScore,
  receive: (batch: ScoredBatch) => Promise<void>,
): Promise<ScoringResult | undefined> {
  if (controls) await loadControls(engine, controls);
  const appenders: Partial<Record<Format, (rows: readonly object[]) => Promise<void>>> = {};
  await readBronzeBatches(sources, tally, ROWS_PER_BATCH, async (format, rows) => {
    const table = bronzeTable(DATABASE, format);
    const append = (appenders[format] ??= await engine.createTable(table, table.columns));
    await append(rows);
  });
  const bronze = await findBronze(engine, DATABASE);
  if (bronze.length === 0) return undefined;
  return runScoringQuery(
    engine,
    {
      bronze,
      controls: await findControls(engine),
      rules: RULE_SETS[rules],
      resources,
      marks,
      without: without?.(),
      names,
    },
    receive,
  );
}
