import { Duration } from 'aws-cdk-lib';
import type { IRole } from 'aws-cdk-lib/aws-iam';
import { Bucket, type IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { type EnvironmentConfig, parseEnvironment } from '../../environments/config.js';
import { historyTables } from '../../results/history-tables.js';
import { TABLES_PREFIX } from '../../results/summary-tables.js';
import { stateMachineName } from '../../workflow/state-machine/result.js';
import { GlueTables } from '../glue-tables.js';
import { Operations } from '../operations.js';
import { ScheduledWorkflow } from '../scheduled-workflow.js';
import { createWorkGroup } from '../work-group.js';
import { companiesSource } from './companies-source.js';
import { complianceDefinition } from './definition.js';
import { Deliveries } from './deliveries.js';
import { Fetch } from './fetch.js';
import { createComplianceFunctions, LEDGER_PREFIX, RESULTS_PREFIX } from './functions.js';
import { LandingZone } from './landing-zone.js';
import { monitorCompliance } from './monitoring.js';

const RESULTS_KEPT_DAYS = 365;

/** The daily compliance job of one environment, with everything it needs. */
export class ComplianceWorkflow extends Construct {
  readonly stateMachine: IStateMachine;
  readonly outputBucket: IBucket;
  /** Where results are published, as `s3://bucket/prefix/`. */
  readonly outputUrl: string;
  readonly alarmTopic: ITopic;
  /** The two roles that Lake Formation and other accounts' policies have to name. */
  readonly discoverRole: IRole;
  readonly scoringRole: IRole;
  /** Set when `landing` is on. */
  readonly landingBucket?: IBucket;
  /** Set when that or `fetch` is. */
  readonly lakeBucket?: IBucket;
  /** Set when `fetch` is on. Each company's role trusts `fetchRole`. */
  readonly fetchStateMachine?: IStateMachine;
  readonly fetchRole?: IRole;
  /** Set when `pages` is on. */
  readonly siteBucket?: IBucket;
  /** Set when `portal` is. It ends in a slash. */
  readonly portalUrl?: string;
  /** Where the companies file is read from, if anything reads it. */
  readonly companiesUrl?: string;
  /** @internal The stack's further outputs, which the commands with `--env` read. */
  readonly furtherOutputs: Readonly<Record<string, string | undefined>>;

  constructor(scope: Construct, id: string, config: EnvironmentConfig) {
    super(scope, id);
    const environment = parseEnvironment(config);
    const operations = new Operations(this, 'Operations', environment);
    const { bucket: bucketName, existing, prefix } = environment.output;
    const output =
      existing && bucketName !== undefined
        ? Bucket.fromBucketName(this, 'Output', bucketName)
        : operations.bucket(this, 'Output', { bucketName, expireAfterDays: RESULTS_KEPT_DAYS });
    const scratch = operations.bucket(this, 'Scratch', { expireAfterDays: 7 });
    const workGroup = createWorkGroup(this, {
      name: operations.service,
      resultsUrl: scratch.s3UrlForObject(RESULTS_PREFIX),
      scanLimitGb: environment.scanLimitGb,
    });

    const companies = companiesSource(this, environment, operations);
    const zone =
      environment.landing || environment.fetch
        ? new LandingZone(this, 'LandingZone', environment, operations, companies)
        : undefined;

    const resources = {
      environment,
      operations,
      output,
      scratch,
      lake: zone?.lakeBucket,
      companies,
      workGroup: workGroup.ref,
    };
    const functions = createComplianceFunctions(this, resources);
    const deliveries = new Deliveries(this, 'Deliveries', resources);
    const fetch =
      zone && environment.fetch
        ? new Fetch(this, 'Fetch', { ...resources, zone, recordFailure: functions.recordFailure })
        : undefined;
    const { stateMachine, scheduleName } = new ScheduledWorkflow(this, 'Workflow', {
      name: stateMachineName(environment.name),
      definition: complianceDefinition(this, functions, deliveries.functions, environment.concurrency),
      timeout: Duration.hours(20),
      schedule: environment.schedule,
      alarmPrefix: '',
      operations,
    });
    monitorCompliance(this, operations, stateMachine, environment.schedule !== null);

    this.stateMachine = stateMachine;
    this.outputBucket = output;
    this.outputUrl = `s3://${output.bucketName}/${prefix}`;
    this.alarmTopic = operations.topic;
    this.discoverRole = functions.discover.role;
    this.scoringRole = functions.scoreCompany.role;
    this.landingBucket = zone?.landingBucket;
    this.lakeBucket = zone?.lakeBucket;
    this.fetchStateMachine = fetch?.stateMachine;
    this.fetchRole = fetch?.role;
    this.siteBucket = deliveries.siteBucket;
    this.portalUrl = deliveries.portal?.url;
    this.companiesUrl = companies.settings.COMPANIES_URL;
    this.furtherOutputs = {
      AccountsUrl: companies.settings.ACCOUNTS_URL,
      ExceptionsUrl: companies.settings.EXCEPTIONS_URL,
      LedgerUrl: scratch.s3UrlForObject(LEDGER_PREFIX),
      QueryResultsUrl: scratch.s3UrlForObject(RESULTS_PREFIX),
      TablesUrl: environment.summaryTables ? this.outputUrl + TABLES_PREFIX : undefined,
      ScheduleName: scheduleName,
      FetchScheduleName: fetch?.scheduleName,
      FetchFunctionName: fetch?.functionName,
      PortalUserPoolId: deliveries.portal?.userPoolId,
      PortalSessionKeysArn: deliveries.portal?.sessionKeysArn,
    };

    const { historyDatabase: database, historyCompanies, layout } = environment;
    if (database !== null) {
      new GlueTables(this, 'History', {
        database,
        description: 'Compliance results of every company and day',
        tables: historyTables(layout, database, historyCompanies).map((table) => ({
          table,
          location: this.outputUrl + table.folder,
        })),
      });
    }
  }
}
