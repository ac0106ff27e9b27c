import { z } from 'zod';
import { companyChoiceSchema, companyIdSchema } from '../companies/company-id.js';
import { LANGUAGES } from '../companies/languages.js';
import { pageUrlSchema } from '../delivery/digest/page-url.js';
import { mysqlUrlSchema } from '../delivery/mysql/server.js';
import { DEFAULT_DEADLINES } from '../scoring/deadlines.js';
import { DEFAULT_STALE_HOURS, staleHoursSchema } from '../scoring/schemas.js';
import { daySchema, regionSchema, roleArnSchema } from '../validation.js';
import { jobSettingsSchema } from '../workflow/job.js';
import { flag } from './command.js';
import { deadlinesTextSchema } from './deadlines-text.js';
import { sizeSchema } from './sizes.js';

export const LOCAL_LAKE = flag('<dir>', 'the folder of tables', z.string());
export const ANY_LAKE = flag('<dir>', 'the folder or s3:// prefix of tables', z.string());
export const RESULTS_HELP = 'the folder or s3:// prefix of published results';
export const RESULTS = flag('<dir>', RESULTS_HELP, z.string());
export const COMPANY = flag('<id>', 'the company', companyIdSchema);
export const COMPANY_OR_ALL = flag('<id>', 'one company, or ALL (default: ALL)', companyChoiceSchema);
export const RULES = flag(
  '<rules>',
  "the Databricks job's rules, or the Security Hub console's",
  jobSettingsSchema.shape.rules,
);
export const LANGUAGE = flag(
  '<language>',
  "the language that pages open in, unless the companies file gives one (default: the browser's)",
  z.enum(LANGUAGES).optional(),
);
export const COMPANIES = flag(
  '<csv>',
  "the companies file: each one's name, language, role and whom to notify",
  z.string().optional(),
);
export const ACCOUNTS = flag(
  '<csv>',
  "the accounts file: each account's company, name, closing day, team and whom to notify",
  z.string().optional(),
);
export const EXCEPTIONS = flag(
  '<csv>',
  'the exceptions file: which failures are accepted, until when, why and by whom',
  z.string().optional(),
);
export const MYSQL = flag(
  '<url>',
  'mysql://user@host:3306/database; the password may be in MYSQL_PWD',
  mysqlUrlSchema.optional(),
);
export const PAGE_URL = flag(
  '<url>',
  "for a digest's link: where a page is served, with {company_id} in it",
  pageUrlSchema.optional(),
);
export const RESOURCES = flag(
  '',
  'leave out the tables of failing resources and their changes, and read no titles or names',
  z.boolean().default(true),
);

export const STALE_HOURS = flag(
  '<hours>',
  `a place whose newest finding was older than this on arrival is a gap (default: ${DEFAULT_STALE_HOURS})`,
  z.coerce.number().pipe(staleHoursSchema).default(DEFAULT_STALE_HOURS),
);

const USUAL_DEADLINES = Object.values(DEFAULT_DEADLINES).join(',');

/** For a command that publishes days, and for one that reads them. */
export const DEADLINES = deadlinesFlag(USUAL_DEADLINES);
export const OTHER_DEADLINES = deadlinesFlag('those that the day was published with');

function deadlinesFlag(byDefault: string): z.ZodOptional<typeof deadlinesTextSchema> {
  return flag(
    '<days>',
    `after how many days a critical, high, medium and low failure is overdue; or some, as in critical=3,high=14 (default: ${byDefault})`,
    deadlinesTextSchema.optional(),
  );
}

export const MEMORY = flag(
  '<size>',
  'how much memory the engine may use before it spills to disk, such as 2GB',
  sizeSchema.optional(),
);

/** The flags of every command that works on a deployment. */
export const DEPLOYMENT_FLAGS = {
  env: flag('<name>', 'the environment', z.string()),
  region: flag(
    '<region>',
    "where it is deployed (default: the environment's region, else your profile's)",
    regionSchema.optional(),
  ),
};

/** The flags of every command that calls Security Hub. */
export const HUB_FLAGS = {
  region: flag(
    '<region>',
    "a region to read; repeat it, or use commas (default: your profile's)",
    z.array(regionSchema).optional(),
  ),
  roleArn: flag('<arn>', 'a role to assume first', roleArnSchema.optional()),
};

export function dayFlag(description: string, conflicts?: readonly string[]): z.ZodOptional<typeof daySchema> {
  return flag('<day>', description, daySchema.optional(), conflicts);
}

export function forceFlag(description: string): z.ZodDefault<z.ZodBoolean> {
  return flag('', description, z.boolean().default(false));
}
