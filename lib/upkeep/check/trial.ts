import { AthenaClient } from '@aws-sdk/client-athena';
import { AWS_CLIENT_DEFAULTS } from '../../aws.js';
import type { CompanyId } from '../../companies/company-id.js';
import { addDays, type Day, startOf } from '../../days.js';
import { readLabel } from '../../delivery/pages/page-summary.js';
import { AthenaEngine } from '../../engine/athena/engine.js';
import { allRows } from '../../engine/query-engine.js';
import { identifier } from '../../engine/sql.js';
import { uninterrupted } from '../../interrupts.js';
import { CompanyResults } from '../../results/company-results.js';
import type { DeliveryResult } from '../../results/reports/delivery.js';
import type { Report } from '../../results/reports/report.js';
import { LATEST_TABLE_NAMES } from '../../results/summary-tables.js';
import { scoreText } from '../../scoring/percent.js';
import type { Tally } from '../../scoring/tally.js';
import { withLock } from '../../storage/lock.js';
import { createS3Client } from '../../storage/stores/s3-store.js';
import { DeployedWorkflow, NoReportError } from '../../workflow/state-machine/deployed-workflow.js';
import { stackName } from '../stack.js';
import type { Deployment } from './deployment.js';
import { type CheckLine, failed, lineOf, notChecked, passed, type Verdict } from './lines.js';
import { KNOWN_TALLY, MadeUpCompany } from './made-up-company.js';

/** The account's own, in which the operator can make a database. */
const CATALOG = 'AwsDataCatalog';
const QUERY_WITHIN_MS = 5 * 60_000;

const runbook = (alarm: string): string => `Look up that error under "${alarm}" in docs/operating.md`;
const BRONZE_ADVICE = "Check that the stack's buckets exist, and that you may create a Glue database";
const REPORT_IT =
  "Do not trust this deployment's scores. Deploy again, and report it as a fault of hubscore if it stays";

/** What a delivery that is handed nothing to deliver has shown. */
const REACHED: Readonly<Record<string, readonly [check: string, detail: string]>> = {
  digest: ['Trial digest', 'Its function read the companies file, and sent nothing'],
  mysql: ['Trial MySQL', 'Its function connected and found the tables, and loaded nothing'],
  event: ['Trial event', 'Its function found the bus, and put nothing on it'],
};

export interface TrialOptions {
  readonly today: Day;
  readonly tell: (line: CheckLine) => void;
  readonly onWait: (seconds: number) => void;
}

/** Takes a made-up company from bronze to its page, and removes it again, also after Ctrl-C. */
export async function runTrial(deployment: Deployment, options: TrialOptions): Promise<void> {
  const company = new MadeUpCompany(deployment);
  const { tell } = options;
  const trial = async (): Promise<Verdict> => {
    await takeThrough(company, deployment, options);
    await company.remove();
    return passed(`Nothing is left of ${company.id}`);
  };
  const results = deployment.storeAt(deployment.outputs.OutputUrl);
  tell(
    await lineOf('Trial clean-up', 'Check again, which first removes what is left', () =>
      uninterrupted('trying the deployment, and then cleaning up', () =>
        withLock(results, `${company.id}_check`, trial),
      ),
    ),
  );
}

async function takeThrough(
  company: MadeUpCompany,
  deployment: Deployment,
  options: TrialOptions,
): Promise<void> {
  const { today, tell, onWait } = options;
  const { id } = company;
  let isStuck = false;
  /** Once a step that others `need` has not passed, they are not tried. */
  const step = async (
    check: string,
    advice: string,
    judge: () => Promise<Verdict>,
    isNeeded = false,
  ): Promise<void> => {
    const line = isStuck
      ? { check, ...notChecked('A line above has to pass first', 'Check again then') }
      : await lineOf(check, advice, judge);
    isStuck ||= isNeeded && line.result !== 'passed';
    tell(line);
  };

  const ingest = async (): Promise<Verdict> => {
    await company.remove();
    return passed(`Made-up findings are a table at ${await company.ingest(startOf(addDays(today, -1)))}`);
  };
  let report: Report | undefined;
  const run = async (): Promise<Verdict> => {
    const workflow = new DeployedWorkflow(deployment.environment, deployment);
    const execution = await workflow.start({ COMPANY_INDEX_ID: id, JOB_DATE: today, CATALOG_NAME: CATALOG });
    try {
      ({ report } = await workflow.follow(execution, onWait));
    } catch (error) {
      // What the execution was denied is the deployment's fault, and not the operator's.
      if (error instanceof NoReportError) return failed(error.message, runbook('execution-failed'));
      throw error;
    }
    return judgeRun(report);
  };
  await step('Trial bronze and catalog', BRONZE_ADVICE, ingest, true);
  await step('Trial state machine', 'Deploy again', run, true);

  const { OutputUrl, TablesUrl, SiteUrl } = deployment.outputs;
  await step('Trial score', REPORT_IT, async () => {
    const day = await new CompanyResults(deployment.storeAt(OutputUrl), id).day(today);
    return compare('The CSV files have', await day.readCompanyTally());
  });
  if (TablesUrl !== undefined)
    await step('Trial tables', runbook('companies-failed'), async () =>
      compare('Athena reads', await queryTally(id, deployment)),
    );
  for (const delivery of report?.succeeded.length ? (report.deliveries ?? []) : []) {
    const [check, detail] = REACHED[delivery.delivery] ?? [];
    if (check && detail) tell({ check, ...(failureOf(delivery) ?? passed(detail)) });
  }
  if (SiteUrl !== undefined)
    await step('Trial page', 'Deploy again', async () => {
      const delivery = report?.deliveries?.find((each) => each.delivery === 'page');
      const shown = (await readLabel(deployment.storeAt(SiteUrl), id)).days.at(-1)?.tally;
      return (delivery && failureOf(delivery)) ?? compare('The page shows', shown);
    });
}

function judgeRun({ skipped: [skip], failed: [failure], warnings }: Report): Verdict {
  if (failure)
    return failed(
      [failure.error, ...warnings.filter((each) => each.startsWith('The Map'))].join('. '),
      runbook('companies-failed'),
    );
  if (skip)
    return failed(
      `It was skipped: ${skip.reason}`,
      `Look up "${skip.reason}" in docs/operating.md. Under Lake Formation, see the grants in docs/deploying.md`,
    );
  return passed('It scored the company');
}

function failureOf({ status, detail }: DeliveryResult): Verdict | undefined {
  return status === 'failed' ? failed(detail, runbook('deliveries-failed')) : undefined;
}

function compare(subject: string, found: Tally | undefined): Verdict {
  const text = (tally: Tally): string => `${scoreText(tally)}, ${tally.passed} of ${tally.total}`;
  if (found?.passed === KNOWN_TALLY.passed && found.total === KNOWN_TALLY.total)
    return passed(`${subject} the known score, ${text(found)}`);
  return failed(
    `${subject} ${found ? text(found) : 'no score'}, and the known score is ${text(KNOWN_TALLY)}`,
    REPORT_IT,
  );
}

async function queryTally(
  company: CompanyId,
  { environment, region }: Deployment,
): Promise<Tally | undefined> {
  const client = new AthenaClient({ ...AWS_CLIENT_DEFAULTS, region });
  const options = {
    client,
    catalog: CATALOG,
    workGroup: stackName(environment),
    deadline: Date.now() + QUERY_WITHIN_MS,
  };
  const table = identifier(company, LATEST_TABLE_NAMES.account_compliance_summary);
  const [row] = await allRows(
    new AthenaEngine(options, createS3Client(region)).query(`SELECT total_passed, total_rules FROM ${table}`),
  );
  return row && { passed: Number(row.total_passed), total: Number(row.total_rules) };
}
