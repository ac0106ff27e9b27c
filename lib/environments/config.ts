import { z } from 'zod';
import { logSourceSchema, lookbackDaysSchema } from '../access-logs/reading/log-source.js';
import { LOGS_DATABASE } from '../access-logs/tables/definitions.js';
import { companyIdSchema, isCompanyId } from '../companies/company-id.js';
import { pageUrlSchema } from '../delivery/digest/page-url.js';
import { mysqlAddressSchema } from '../delivery/mysql/server.js';
import { UsageError } from '../errors.js';
import { baseUrlSchema, issuerSchema, operatorsSchema } from '../portal/settings.js';
import { HISTORY_DATABASE } from '../results/history-tables.js';
import { describeIssues, regionSchema } from '../validation.js';
import { jobSettingsSchema } from '../workflow/job.js';
import { catalogNameSchema } from '../workflow/state-machine/input.js';
import { memorySchema } from './memory.js';

const LONGEST_SOURCES_JSON = 3_600;
const LONGEST_OPERATORS = 2_000;

const accountId = z.string().regex(/^\d{12}$/, 'an account id has 12 digits');
const bucketName = z.string().regex(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, 'not the name of a bucket');
const keyArn = z.string().regex(/^arn:aws[\w-]*:kms:[\w-]+:\d{12}:key\/[\w-]+$/, 'not the ARN of a KMS key');
// In a user's own app it may be that of a construct, which is a token until it is deployed.
const secretArn = z
  .string()
  .regex(
    /^(arn:aws[\w-]*:secretsmanager:[\w-]+:\d{12}:secret:.+-\w{6}|.*\$\{Token\[.*)$/,
    "not a secret's whole ARN",
  );
const databaseName = z
  .string()
  .regex(/^[a-z][a-z0-9_]*$/, 'use lower-case letters, digits and underscores')
  .refine((name) => !isCompanyId(name), 'would be taken for a company');
const prefix = z
  .string()
  .regex(/^([\w=.-]+(\/|$))*$/, 'use letters, digits and - _ . = between single slashes')
  .transform((text) => text.replace(/(?<=[^/])$/, '/'));
const schedule = z.string().regex(/^(cron|rate)\(.+\)$/, 'not a cron(…) or rate(…) expression');

const outputSchema = z
  .strictObject({
    bucket: bucketName.optional(),
    existing: z.boolean().default(false),
    keyArn: keyArn.optional(),
    prefix: prefix.default(''),
  })
  .refine(({ existing, bucket }) => !existing || bucket !== undefined, 'an existing bucket needs its name')
  .refine(({ existing, keyArn }) => existing || keyArn === undefined, 'keyArn goes with an existing bucket');

const accessLogsSchema = z
  .strictObject({
    sources: z.array(logSourceSchema.extend({ bucket: bucketName })).min(1),
    keyArns: z.array(keyArn).default([]),
    database: databaseName.default(LOGS_DATABASE),
    schedule: schedule.nullable().default('cron(20 * * * ? *)'),
    lookbackDays: lookbackDaysSchema.default(3),
    concurrency: z.int().min(1).max(40).default(5),
  })
  .refine(
    ({ sources }) => JSON.stringify(sources).length <= LONGEST_SOURCES_JSON,
    'too many sources for the 4 KB of a Lambda environment',
  );
export type AccessLogsSettings = z.output<typeof accessLogsSchema>;

const mysqlSchema = z.strictObject({
  secretArn,
  keyArn: keyArn.optional(),
  subnetIds: z.array(z.string().min(1)).min(1),
  securityGroupIds: z.array(z.string().min(1)).min(1),
  ...mysqlAddressSchema.shape,
  connections: z.int().min(1).max(100).default(5),
});
export type MySqlSettings = z.output<typeof mysqlSchema>;

const portalSchema = z.strictObject({
  operators: operatorsSchema.refine(
    (viewers) => viewers.join(' ').length <= LONGEST_OPERATORS,
    'too many for the 4 KB of a Lambda environment; use a group',
  ),
  provider: z
    .strictObject({ issuer: issuerSchema, clientId: z.string().min(1), secretArn, keyArn: keyArn.optional() })
    .optional(),
  baseUrl: baseUrlSchema.optional(),
  requestsPerSecond: z.int().min(1).max(10_000).default(20),
});
export type PortalSetting = z.output<typeof portalSchema>;

/** docs/settings.md explains each setting. */
export const configSchema = z
  .strictObject({
    name: z.string().regex(/^[a-z][a-z0-9-]{0,19}$/, 'use up to 20 lower-case letters, digits and hyphens'),
    account: accountId.optional(),
    region: regionSchema,
    catalog: catalogNameSchema.default('AwsDataCatalog'),
    catalogAccounts: z.array(accountId).default([]),
    catalogKeyArn: keyArn.optional(),
    bronze: z
      .strictObject({ buckets: z.array(bucketName).default([]), keyArns: z.array(keyArn).default([]) })
      .prefault({}),
    output: outputSchema.prefault({}),
    schedule: schedule.nullable().default('cron(0 1 * * ? *)'),
    concurrency: z.int().min(1).max(1000).default(10),
    ...jobSettingsSchema.shape,
    summaryTables: z.boolean().default(true),
    historyDatabase: databaseName.nullable().default(HISTORY_DATABASE),
    historyCompanies: z.array(companyIdSchema).min(1).optional(),
    scanLimitGb: z.number().min(0.011).default(100),
    memory: memorySchema,
    retainData: z.boolean().default(true),
    alarmEmails: z.array(z.email()).default([]),
    landing: z.boolean().default(false),
    companiesFile: z
      .string()
      .regex(/^s3:\/\/[a-z0-9.-]+\/[^*?]*[^*?/]$/, 'write it as s3://bucket/companies.csv')
      .optional(),
    companiesKeyArn: keyArn.optional(),
    fetch: z.boolean().default(false),
    fetchSchedule: schedule.nullable().default('cron(0 20 * * ? *)'),
    fetchRoleName: z
      .string()
      .regex(/^[\w+=,.@-]{1,64}$/, 'not the name of a role')
      .default('hubscore-reader'),
    fetchConcurrency: z.int().min(1).max(1000).default(40),
    mysql: mysqlSchema.optional(),
    pages: z.boolean().default(false),
    pageUrl: pageUrlSchema.optional(),
    portal: portalSchema.optional(),
    digests: z.boolean().default(false),
    digestTopicArns: z
      .array(z.string().regex(/^arn:[^:]+:sns:[^:]+:[^:]+:[^:]+$/, "not a topic's ARN"))
      .optional(),
    digestKeyArns: z.array(keyArn).default([]),
    events: z.boolean().default(false),
    eventBus: z
      .string()
      .regex(/^[\w.-]{1,256}$/, 'not the name of an event bus')
      .default('default'),
    accessLogs: accessLogsSchema.optional(),
  })
  .refine(({ portal, pages }) => pages || portal === undefined, {
    path: ['portal'],
    error: 'it serves the pages, so set pages: true',
  });

/** An environment as it is written. */
export type EnvironmentConfig = z.input<typeof configSchema>;
/** An environment once checked, with every default filled in. */
export type Environment = z.output<typeof configSchema>;

export function parseEnvironment(config: EnvironmentConfig): Environment {
  const result = configSchema.safeParse(config);
  if (result.success) return result.data;
  throw new UsageError(`The environment "${config.name}" is not valid: ${describeIssues(result.error)}`);
}
