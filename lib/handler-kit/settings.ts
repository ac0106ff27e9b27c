import { z } from 'zod';
import { logSourceSchema } from '../access-logs/reading/log-source.js';
import { mysqlAddressSchema } from '../delivery/mysql/server.js';
import type { TableOwner } from '../engine/athena/table-owner.js';
import { baseUrlSchema, issuerSchema, operatorsSchema } from '../portal/settings.js';
import { compressionSchema, layoutSchema } from '../results/layout.js';
import { deadlinesSchema, rulesSchema, staleHoursSchema, windowDaysSchema } from '../scoring/schemas.js';
import { jsonText } from '../storage/content/json.js';

const s3Url = z.string().startsWith('s3://');

/** Of every function that may create a Glue table, or meet another environment's. */
const OWNER = { ENVIRONMENT: z.string(), ACCOUNT: z.string() };

export function tableOwnerIn({ ENVIRONMENT, ACCOUNT }: Record<keyof typeof OWNER, string>): TableOwner {
  return { environment: ENVIRONMENT, account: ACCOUNT };
}

/** Where the companies file is, if anything needs it, and the two files beside it. The stack's own may be absent. */
const companiesSettingsSchema = z.object({
  COMPANIES_URL: s3Url.optional(),
  ACCOUNTS_URL: s3Url.optional(),
  EXCEPTIONS_URL: s3Url.optional(),
  COMPANIES_REQUIRED: z.stringbool().default(false),
});
export type CompaniesSettings = z.output<typeof companiesSettingsSchema>;
export type CompaniesVariables = z.input<typeof companiesSettingsSchema>;

/** The environment of the compliance workflow's functions. The constructs fill in the same types. */
export const complianceSettingsSchema = z.object({
  ...OWNER,
  /** Those that the scoring role may read, with commas. */
  BUCKETS: z.string().default(''),
  ...companiesSettingsSchema.shape,
  DELIVERIES: jsonText.pipe(z.array(z.string())),
  CATALOG_NAME: z.string(),
  WORK_GROUP: z.string(),
  OUTPUT_URL: s3Url,
  LEDGER_URL: s3Url,
  /** Unset when the catalog must stay read-only. */
  TABLES_URL: s3Url.optional(),
  RULES: rulesSchema,
  WINDOW_DAYS: z.string().transform(Number).pipe(windowDaysSchema),
  STALE_HOURS: z.string().transform(Number).pipe(staleHoursSchema),
  LAYOUT: layoutSchema,
  COMPRESSION: compressionSchema,
  RESOURCES: z.stringbool(),
  DEADLINES: jsonText.pipe(deadlinesSchema),
});
export type ComplianceSettings = z.input<typeof complianceSettingsSchema>;

const lakeSettingsSchema = z.object({ ...OWNER, LAKE_URL: s3Url });
export type LakeSettings = z.infer<typeof lakeSettingsSchema>;

export const ingestSettingsSchema = lakeSettingsSchema.extend(companiesSettingsSchema.shape);

export const fetchSettingsSchema = z.object({
  ...ingestSettingsSchema.shape,
  OUTPUT_URL: s3Url,
  LEDGER_URL: s3Url,
  STAGING_URL: s3Url,
});

/** A delivery's function is given the variables of its own destination, and of no other. */
export const deliverySettingsSchema = z.object({
  ...companiesSettingsSchema.shape,
  OUTPUT_URL: s3Url,
  LEDGER_URL: s3Url,
  SITE_URL: s3Url.optional(),
  SECRET_PREFIX: z.string().optional(),
  PAGE_URL: z.string().optional(),
  SECRET_ARN: z.string().optional(),
  ADDRESS: jsonText.pipe(mysqlAddressSchema).default({}),
  EVENT_BUS: z.string().optional(),
  ENVIRONMENT: z.string().default(''),
});

export const portalSettingsSchema = z.object({
  BASE_URL: baseUrlSchema,
  ISSUER: issuerSchema,
  CLIENT_ID: z.string(),
  CLIENT_SECRET_ARN: z.string(),
  SESSION_KEYS_ARN: z.string(),
  OPERATORS: operatorsSchema,
  SITE_URL: s3Url,
  COMPANIES_URL: s3Url,
});
export type PortalVariables = z.input<typeof portalSettingsSchema>;

export const logsSettingsSchema = z.object({
  LAKE_URL: s3Url,
  LEDGER_URL: s3Url,
  LOOKBACK_DAYS: z.string().transform(Number),
  SOURCES: jsonText.pipe(z.array(logSourceSchema)),
});
export type LogsSettings = z.input<typeof logsSettingsSchema>;
