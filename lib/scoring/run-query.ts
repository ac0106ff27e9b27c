import { z } from 'zod';
import type { QueryEngine } from '../engine/query-engine.js';
import type { ControlRow } from './control-row.js';
import { type ScoringInput, scoringQuery } from './query.js';
import { controlRowSchema, type LeftOut } from './schemas.js';
import { type ResultBatch, summarise } from './summaries.js';

const resultRowSchema = controlRowSchema.extend({
  fate: z.enum(['scored', 'no_id', 'archived', 'incomplete']),
});

/** Runs the scoring query and hands its tables to `receive`, piece by piece. */
export async function runScoringQuery(
  engine: QueryEngine,
  input: ScoringInput,
  receive: (batch: ResultBatch) => Promise<void> | void,
): Promise<LeftOut> {
  const leftOut = { no_id: 0, archived: 0, incomplete: 0 };
  async function* controlRows(): AsyncIterable<ControlRow[]> {
    for await (const batch of engine.query(scoringQuery(input, engine.dialect))) {
      const scored: ControlRow[] = [];
      for (const row of batch.map((values) => resultRowSchema.parse(values))) {
        if (row.fate === 'scored') scored.push(row);
        else leftOut[row.fate] += row.total_cnt;
      }
      yield scored;
    }
  }
  for await (const batch of summarise(controlRows(), input.rules)) await receive(batch);
  return leftOut;
}
