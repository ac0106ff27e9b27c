import type { Warehouse } from '../engine/catalog.js';
import type { QueryEngine } from '../engine/query-engine.js';
import type { CompanyId } from '../findings/company-id.js';
import { ResultFiles } from '../results/days/files.js';
import { publish } from '../results/days/publish.js';
import { nothingToScore, type Outcome, skipped } from '../results/reports/outcome.js';
import { showIfLatest } from '../results/summary-tables.js';
import { RULE_SETS } from '../scoring/rules.js';
import { runScoringQuery } from '../scoring/run-query.js';
import { findBronze, findControls } from '../scoring/source-tables.js';
import { windowOf } from '../scoring/window.js';
import { withLock } from '../storage/lock.js';
import type { ObjectStore } from '../storage/object-store.js';
import type { Job } from './job.js';

export interface Services {
  readonly engine: QueryEngine;
  /** Where results are published. */
  readonly store: ObjectStore;
  /** Where the tables of the newest day go. Without it, the catalog is only read. */
  readonly warehouse?: Warehouse;
}

/** Scores one company for one day and publishes the result. Throws if it fails. */
export async function scoreCompany(company: CompanyId, job: Job, services: Services): Promise<Outcome> {
  const { engine, store, warehouse } = services;
  const window = windowOf(job.date);
  const bronze = await findBronze(engine, company, window);
  if (bronze.length === 0) return skipped(company, 'No bronze tables');

  const day = { company, date: job.date, layout: job.layout };
  const files = new ResultFiles(day);
  const input = { bronze, controls: await findControls(engine), rules: RULE_SETS[job.rules], window };
  const leftOut = await runScoringQuery(engine, input, (batch) => files.add(batch));
  if (files.rowCount('control_status') === 0) return nothingToScore(company, leftOut);

  const parts = await files.finish();
  const warnings = await withLock(store, company, async (locked) => {
    await publish(locked, day, job, parts);
    return warehouse ? showIfLatest(warehouse, day, parts) : [];
  });
  return {
    status: 'succeeded',
    company_id: company,
    standards_rows: files.rowCount('standards_summary'),
    account_rows: files.rowCount('account_compliance_summary'),
    control_rows: files.rowCount('control_status'),
    left_out: leftOut,
    ...(warnings.length > 0 && { warnings }),
  };
}
