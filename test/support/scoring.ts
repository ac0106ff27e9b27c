import { joinSummaries, scoresJson } from '../../lib/cli/output/scores.js';
import type { QueryEngine } from '../../lib/engine/query-engine.js';
import { judgeRequirements, requirementRow } from '../../lib/scoring/requirements.js';
import { RULE_SETS, type RuleSetName } from '../../lib/scoring/rules.js';
import { runScoringQuery, type ScoredBatch } from '../../lib/scoring/run-query.js';
import { findBronze, findControls } from '../../lib/scoring/source-tables.js';
import { windowOf } from '../../lib/scoring/window.js';
import type { referenceTables } from '../scoring/reference.js';
import { COMPANY } from './findings.js';
import { JOB } from './lake.js';

type Tables = ReturnType<typeof referenceTables>;

/** A company's tables, in the shape that the reference gives them. */
export async function scoreOn(
  engine: QueryEngine,
  rules: RuleSetName = 'classic',
  company = COMPANY,
  resources = true,
) {
  const window = windowOf(JOB);
  const batches: ScoredBatch[] = [];
  const bronze = await findBronze(engine, company, window);
  const input = { bronze, controls: await findControls(engine), rules: RULE_SETS[rules], window, resources };
  const { leftOut, accountNames, descriptions } = await runScoringQuery(
    engine,
    input,
    (batch) => void batches.push(batch),
  );
  const json = scoresJson(joinSummaries(batches)) as {
    standards_summary: Tables['regions'];
    account_compliance_summary: Tables['accounts'];
    company_summary: Tables['company'];
  };
  const controls = batches.flatMap((batch) => batch.control_status);
  return {
    leftOut,
    accountNames,
    descriptions,
    tables: {
      controls,
      regions: json.standards_summary,
      accounts: json.account_compliance_summary,
      company: json.company_summary,
      requirements: judgeRequirements(descriptions).map(requirementRow),
      failures: batches.flatMap((batch) => batch.failures),
    },
  };
}
