import { Aws, Duration } from 'aws-cdk-lib';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import type { z } from 'zod';
import { deliveriesOf } from '../../delivery/deliveries.js';
import type { Environment } from '../../environments/config.js';
import { BRONZE_NAMES, CONTROLS_TABLE, FORMATS } from '../../findings/tables/bronze.js';
import { type ComplianceSettings, deliverySettingsSchema } from '../../handler-kit/settings.js';
import { debtsFolder, SCORE_DEBT } from '../../results/debts.js';
import { REPORTS_FOLDER } from '../../results/reports/report.js';
import { LATEST_TABLE_NAMES, TABLES_PREFIX } from '../../results/summary-tables.js';
import { HubscoreFunction, type Permission } from '../hubscore-function.js';
import type { Operations } from '../operations.js';
import {
  allowCatalogKey,
  allowGlue,
  allowObjects,
  allowOutputKey,
  ANY_COMPANY,
  athenaReads,
  athenaWrites,
  bucketArn,
  ownArn,
} from '../permissions.js';
import type { CompaniesSource } from './companies-source.js';

export const RESULTS_PREFIX = 'athena/';
export const LEDGER_PREFIX = 'runs/';

export interface ComplianceResources {
  readonly environment: Environment;
  readonly operations: Operations;
  readonly output: IBucket;
  /** Holds query results and the ledger, for a few days. */
  readonly scratch: IBucket;
  /** The environment's own bronze, if it lands or fetches any. */
  readonly lake: IBucket | undefined;
  readonly companies: CompaniesSource;
  readonly workGroup: string;
}

export type ComplianceFunctions = Readonly<
  Record<'discover' | 'scoreCompany' | 'recordFailure' | 'collect', HubscoreFunction>
>;

export function createComplianceFunctions(
  scope: Construct,
  resources: ComplianceResources,
): ComplianceFunctions {
  const { environment, operations, output, scratch } = resources;
  const shared = { operations, settings: settingsOf(resources) };
  const ledger = (...verbs: ('read' | 'write')[]): Permission[] =>
    allowObjects(verbs, scratch.bucketArn, LEDGER_PREFIX);
  const { prefix } = environment.output;
  const outputKey = allowOutputKey(environment);
  return {
    discover: new HubscoreFunction(scope, 'DiscoverFunction', {
      ...shared,
      handler: 'discover',
      memorySize: environment.memory.discover,
      description: 'Checks the input and lists the companies',
      timeout: Duration.minutes(5),
      permissions: [
        ...catalogReads(environment),
        ...resources.companies.permissions,
        ...resources.companies.accountsPermissions,
        ...resources.companies.exceptionsPermissions,
        ...ledger('write'),
        ...allowObjects(['write'], output.bucketArn, prefix + debtsFolder(ANY_COMPANY, SCORE_DEBT)),
        outputKey,
      ],
      wildcards: 'Companies, runs and the catalog named in the input are not known in advance.',
    }),
    scoreCompany: new HubscoreFunction(scope, 'ScoreCompanyFunction', {
      ...shared,
      handler: 'score-company',
      memorySize: environment.memory.score,
      description: 'Scores one company through Athena and publishes the result',
      timeout: Duration.minutes(15),
      permissions: [
        ...catalogReads(environment),
        ...queries(resources),
        ...resources.companies.accountsPermissions,
        ...resources.companies.exceptionsPermissions,
        ...summaryTableWrites(environment),
        ...ledger('write'),
        ...allowObjects(['read', 'write', 'delete'], output.bucketArn, prefix),
        outputKey,
      ],
      wildcards:
        'Companies, days and the catalog named in the input are not known in advance. lakeformation:GetDataAccess takes no resource.',
    }),
    recordFailure: new HubscoreFunction(scope, 'RecordFailureFunction', {
      ...shared,
      handler: 'record-failure',
      memorySize: environment.memory.recordFailure,
      description: 'Notes why a company or a delivery failed',
      timeout: Duration.minutes(1),
      permissions: ledger('write'),
      wildcards: 'Each run and company has its own key in the ledger.',
    }),
    collect: new HubscoreFunction(scope, 'CollectFunction', {
      ...shared,
      handler: 'collect',
      memorySize: environment.memory.collect,
      description: 'Saves the run report',
      timeout: Duration.minutes(15),
      permissions: [
        ...ledger('read'),
        ...allowObjects(['read', 'write'], output.bucketArn, prefix + REPORTS_FOLDER),
        outputKey,
      ],
      wildcards: 'Each run has its own keys in the ledger and among the reports.',
    }),
  };
}

/** Where every function of a run finds the results, the ledger and the companies file. */
export function sharedSettings({
  environment,
  output,
  scratch,
  companies,
}: ComplianceResources): z.input<typeof deliverySettingsSchema> {
  return {
    ...companies.settings,
    OUTPUT_URL: `s3://${output.bucketName}/${environment.output.prefix}`,
    LEDGER_URL: scratch.s3UrlForObject(LEDGER_PREFIX),
  };
}

function settingsOf(resources: ComplianceResources): ComplianceSettings {
  const { environment, lake, workGroup } = resources;
  const shared = sharedSettings(resources);
  return {
    ...shared,
    DELIVERIES: JSON.stringify(deliveriesOf(environment).map(({ name }) => name)),
    ENVIRONMENT: environment.name,
    ACCOUNT: Aws.ACCOUNT_ID,
    BUCKETS: [...environment.bronze.buckets, ...(lake ? [lake.bucketName] : [])].join(','),
    CATALOG_NAME: environment.catalog,
    WORK_GROUP: workGroup,
    TABLES_URL: environment.summaryTables ? shared.OUTPUT_URL + TABLES_PREFIX : undefined,
    RULES: environment.rules,
    WINDOW_DAYS: String(environment.windowDays),
    STALE_HOURS: String(environment.staleHours),
    LAYOUT: environment.layout,
    COMPRESSION: environment.compression,
    RESOURCES: String(environment.resources),
    DEADLINES: JSON.stringify(environment.deadlines),
  };
}

/** Athena reads Glue with its caller's permissions. */
function catalogReads(environment: Environment): Permission[] {
  const tables = [
    ...FORMATS.map((format) => `*/${BRONZE_NAMES[format]}`),
    `${CONTROLS_TABLE.database}/${CONTROLS_TABLE.name}`,
    'amazon_security_lake_glue_db_*/*', // A company's table may be a resource link to one of these.
  ];
  const glueActions = [
    'GetDatabase',
    'GetDatabases',
    'GetTable',
    'GetTables',
    'GetPartition',
    'GetPartitions',
    'BatchGetPartition',
  ];
  return [
    {
      actions: ['athena:ListDatabases', 'athena:GetTableMetadata', 'athena:GetDataCatalog'],
      resources: [ownArn('athena', 'datacatalog/*')],
    },
    allowGlue(
      glueActions.map((action) => `glue:${action}`),
      tables,
      environment.catalogAccounts,
    ),
    allowCatalogKey(environment),
  ];
}

function queries({ environment: { bronze }, scratch, lake, workGroup }: ComplianceResources): Permission[] {
  return [
    {
      actions: [
        'athena:StartQueryExecution',
        'athena:GetQueryExecution',
        'athena:StopQueryExecution',
        'athena:GetWorkGroup',
      ],
      resources: [ownArn('athena', `workgroup/${workGroup}`)],
    },
    ...athenaWrites(scratch.bucketArn, RESULTS_PREFIX),
    ...bronze.buckets.flatMap((name) => athenaReads(bucketArn(name))),
    ...(lake ? athenaReads(lake.bucketArn) : []),
    { actions: ['kms:Decrypt'], resources: bronze.keyArns },
    { actions: ['lakeformation:GetDataAccess'], resources: ['*'] },
  ];
}

function summaryTableWrites({ summaryTables, catalogAccounts }: Environment): Permission[] {
  const tables = Object.values(LATEST_TABLE_NAMES).map((name) => `${ANY_COMPANY}/${name}`);
  return summaryTables
    ? [allowGlue(['glue:GetTable', 'glue:CreateTable', 'glue:UpdateTable'], tables, catalogAccounts)]
    : [];
}
