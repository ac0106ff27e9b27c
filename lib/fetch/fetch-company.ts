import { compareText } from '../collections.js';
import type { AccountList } from '../companies/accounts-file.js';
import { checkedRowOf, type CompanyList } from '../companies/companies-file.js';
import { type CompanyId, isCompanyId } from '../companies/company-id.js';
import type { Warehouse } from '../engine/catalog.js';
import { InputError, orError } from '../errors.js';
import { ingest } from '../findings/ingest.js';
import type { FindingSource } from '../findings/reading/findings-file.js';
import { ReadingTally } from '../findings/reading/reading-tally.js';
import { SecurityHub } from '../findings/security-hub.js';
import { saveControls, withJapaneseTitles } from '../findings/tables/controls-table.js';
import type { ControlsOutcome, FetchOutcome, FetchPlan } from '../results/reports/fetch-report.js';
import { errorText } from '../results/reports/outcome.js';
import { counted } from '../wording.js';

/** The function is paid for by its memory, and mostly waits. With fewer, the files would compress less well. */
const ROWS_PER_BATCH = 10_000;

export interface FetchJob {
  readonly list: CompanyList;
  readonly accounts?: AccountList;
  readonly lake: Warehouse;
  /** The arrival time of all that is pulled. */
  readonly time: Date;
}

/** Those with a role, and those whose row is too bad to tell. */
export function companiesToFetch({ companies, problems }: CompanyList): CompanyId[] {
  const withRole = [...companies].filter(([, { role_arn }]) => role_arn !== undefined).map(([id]) => id);
  return [...withRole, ...[...problems.keys()].filter(isCompanyId)].sort(compareText);
}

export function fetchPlan(
  runId: string,
  time: Date,
  list: CompanyList,
  companies: readonly CompanyId[],
): FetchPlan {
  // A bad row that has a valid id is reported as that company's failure instead.
  const warnings = [...list.problems].filter(([id]) => !isCompanyId(id)).map(([, problem]) => problem);
  if (companies.length === 0)
    warnings.push('No company in the companies file has a role_arn, so nothing was fetched');
  return { runId, time: time.toISOString(), companies: [...companies], warnings };
}

export function securityHubOf(list: CompanyList, company: CompanyId): SecurityHub {
  const { role_arn, external_id, region } = checkedRowOf(list, company) ?? {};
  // The caller's own findings must never be stored under a company's name.
  if (role_arn === undefined) throw new InputError(`The companies file gives no role_arn for ${company}`);
  return new SecurityHub(region, role_arn, external_id);
}

/** Stores a whole pull as one object, so that a company has all of it or none. */
export async function storePull(
  company: CompanyId,
  pull: FindingSource,
  { lake, time, accounts }: FetchJob,
): Promise<FetchOutcome> {
  const tally = new ReadingTally();
  await ingest(pull, { company, time, accounts, rowsPerBatch: ROWS_PER_BATCH }, lake, tally);
  if (tally.findings === 0)
    throw new InputError(
      'Security Hub has no control findings there. Give the aggregation region of the administrator account',
    );
  return { status: 'succeeded', company_id: company, findings: tally.findings };
}

/** Every account lists the same controls, so any company's role will do. */
export async function refreshControls(hub: SecurityHub, lake: Warehouse): Promise<ControlsOutcome> {
  try {
    const controls = await withJapaneseTitles(lake.store, await hub.controls());
    const saved = await orError(saveControls(lake, controls), InputError);
    // A table that somebody else keeps is no failure.
    if (saved instanceof InputError) return { status: 'skipped', detail: saved.message };
    return { status: 'succeeded', detail: `Stored ${counted(controls.length, 'control')}` };
  } catch (error) {
    return { status: 'failed', detail: errorText(error) };
  }
}
