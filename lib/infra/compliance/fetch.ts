import { Aws, Duration } from 'aws-cdk-lib';
import type { IRole } from 'aws-cdk-lib/aws-iam';
import { Choice, Condition, type IChainable, type IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { tableFolder } from '../../engine/catalog.js';
import { BRONZE_NAMES, CONTROLS_TABLE } from '../../findings/tables/bronze.js';
import { FETCH_REPORTS_FOLDER } from '../../results/reports/fetch-report.js';
import { fetchMachineName } from '../../workflow/state-machine/result.js';
import { HubscoreFunction } from '../hubscore-function.js';
import { allowObjects, allowOutputKey, ANY_COMPANY, lakeWrites } from '../permissions.js';
import { ScheduledWorkflow } from '../scheduled-workflow.js';
import {
  EACH_COMPANY,
  fanOut,
  invoke,
  itemDone,
  recordFailure,
  startEvent,
  succeedOrFail,
} from '../states.js';
import { type ComplianceResources, LEDGER_PREFIX, sharedSettings } from './functions.js';
import { LandingZone } from './landing-zone.js';

const STAGING_PREFIX = 'pulls/';

export interface FetchProps extends ComplianceResources {
  readonly zone: LandingZone;
  readonly recordFailure: HubscoreFunction;
}

type FetchFunctions = Readonly<Record<'plan' | 'fetch' | 'report' | 'recordFailure', HubscoreFunction>>;

/** Pulls every company's findings into the environment's lake, on a schedule of its own. */
export class Fetch extends Construct {
  readonly stateMachine: IStateMachine;
  /** The role that each company's own has to trust. */
  readonly role: IRole;
  readonly functionName: string;
  readonly scheduleName?: string;

  constructor(scope: Construct, id: string, props: FetchProps) {
    super(scope, id);
    const { environment, operations } = props;
    const functions = createFunctions(this, props);
    this.role = functions.fetch.role;
    this.functionName = functions.fetch.function.functionName;
    const workflow = new ScheduledWorkflow(this, 'Workflow', {
      name: fetchMachineName(environment.name),
      definition: fetchDefinition(this, functions, environment.fetchConcurrency),
      timeout: Duration.hours(20),
      schedule: environment.fetchSchedule,
      alarmPrefix: 'fetch-',
      operations,
    });
    this.stateMachine = workflow.stateMachine;
    this.scheduleName = workflow.scheduleName;
    operations.alarm(
      this,
      'fetch-failed',
      "A company's findings, or the controls, could not be fetched.",
      operations.metric('FetchesFailed'),
    );
  }
}

/** Plan → fetch each company, in as many turns as it takes → report → fail if any company did. */
function fetchDefinition(scope: Construct, functions: FetchFunctions, concurrency: number): IChainable {
  const done = itemDone(scope, 'Company done');
  const fetch = invoke(scope, 'Fetch company', functions.fetch, { resultPath: '$.pull' }).addCatch(
    recordFailure(scope, 'Record failure', functions.recordFailure, done),
    { resultPath: '$.error' },
  );
  const each = fetch.next(
    Choice.jsonPath(scope, 'All pages read?')
      .when(Condition.booleanEquals('$.pull.isDone', true), done)
      .otherwise(fetch),
  );
  const report = invoke(scope, 'Report', functions.report);
  return invoke(scope, 'Plan', functions.plan, { payload: startEvent() })
    .next(fanOut(scope, 'Each company', { ...EACH_COMPANY, maxConcurrency: concurrency, each, report }))
    .next(succeedOrFail(scope, 'FetchesFailed'));
}

function createFunctions(scope: Construct, props: FetchProps): FetchFunctions {
  const { environment, operations, output, scratch, companies, zone } = props;
  const settings = {
    ...sharedSettings(props),
    ...zone.lakeSettings,
    STAGING_URL: scratch.s3UrlForObject(STAGING_PREFIX),
  };
  const shared = {
    operations,
    settings,
    wildcards: 'Companies, their accounts and runs are not known in advance.',
  };
  const lake = zone.lakeBucket.bucketArn;
  const tables = [`${ANY_COMPANY}/${BRONZE_NAMES.asff}`, `${CONTROLS_TABLE.database}/${CONTROLS_TABLE.name}`];
  return {
    recordFailure: props.recordFailure,
    plan: new HubscoreFunction(scope, 'PlanFunction', {
      ...shared,
      handler: 'plan-fetch',
      memorySize: environment.memory.planFetch,
      description: 'Lists the companies to fetch',
      timeout: Duration.minutes(5),
      permissions: [...companies.permissions, ...allowObjects(['write'], scratch.bucketArn, LEDGER_PREFIX)],
    }),
    fetch: new HubscoreFunction(scope, 'PullFunction', {
      ...shared,
      handler: 'fetch-company',
      memorySize: environment.memory.fetch,
      description: "Pulls one company's findings from Security Hub into bronze",
      timeout: Duration.minutes(15),
      roleName: `${operations.service}-fetch-${Aws.REGION}`,
      permissions: [
        ...companies.permissions,
        ...companies.accountsPermissions,
        {
          actions: ['sts:AssumeRole'],
          resources: [`arn:${Aws.PARTITION}:iam::*:role/${environment.fetchRoleName}`],
        },
        ...[LEDGER_PREFIX, STAGING_PREFIX].flatMap((prefix) =>
          allowObjects(['read', 'write'], scratch.bucketArn, prefix),
        ),
        ...lakeWrites(environment, lake, tables),
        // To see that the controls table has no other file, and to keep its Japanese titles.
        ...allowObjects(['read'], lake, tableFolder(CONTROLS_TABLE)),
      ],
    }),
    report: new HubscoreFunction(scope, 'SummaryFunction', {
      ...shared,
      handler: 'report-fetch',
      memorySize: environment.memory.reportFetch,
      description: "Saves the fetch's report",
      timeout: Duration.minutes(15),
      permissions: [
        ...allowObjects(['read'], scratch.bucketArn, LEDGER_PREFIX),
        ...allowObjects(['write'], output.bucketArn, environment.output.prefix + FETCH_REPORTS_FOLDER),
        allowOutputKey(environment),
      ],
    }),
  };
}
