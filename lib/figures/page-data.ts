// The small build of zod, since this file goes into every page.
import * as z from 'zod/mini';
import { FAILURE_OUTCOMES } from '../changes/control-outcomes.js';
import { gapSchema } from '../changes/coverage.js';
import { RESOURCE_CHANGES } from '../changes/failure-life.js';
import { caveatSchema } from '../findings/caveats.js';
import { SEVERITIES, STATUSES } from '../scoring/control-row.js';
import { RULE_SET_NAMES } from '../scoring/rules.js';

const count = z.number();
/** It was checked when the page was built. */
const company = z.string().brand<'CompanyId'>();
const tally = z.object({ total: count, passed: count });
/** `tally` is the company's. */
const day = z.object({
  date: z.string(),
  rules: z.enum(RULE_SET_NAMES),
  window_days: z.nullable(count),
  tally,
});

/** A day's control rows. Each is two indexes, into the distinct controls and the distinct results. */
const packedRows = z.object({
  controls: z.array(z.tuple([z.string(), z.string(), z.enum(SEVERITIES)])),
  results: z.array(z.tuple([z.enum(STATUSES), count, count, count, count, count])),
  places: z.array(
    z.object({ account: z.string(), region: z.string(), controls: z.array(count), results: z.array(count) }),
  ),
});
export type PackedRows = z.infer<typeof packedRows>;

const severity = z.enum(SEVERITIES);
const change = z.nullable(z.enum(RESOURCE_CHANGES));
const names = z.array(z.tuple([z.string(), z.string()]));

/** Resources, the worst first. Each is its id and three indexes, into the distinct places, checks and states. */
const packedResources = z.object({
  /** Account, region and account name. */
  places: z.array(z.tuple([z.string(), z.string(), z.string()])),
  /** Control, title, resource type and severity. */
  checks: z.array(z.tuple([z.string(), z.string(), z.string(), severity])),
  /** Since when, whether suppressed, and how changed. */
  states: z.array(z.tuple([z.string(), z.boolean(), change])),
  ids: z.array(z.string()),
  indexes: z.tuple([z.array(count), z.array(count), z.array(count)]),
});
export type PackedResources = z.infer<typeof packedResources>;

/** Resources that the page does not list, but counts. */
const unlisted = z.object({
  control_id: z.string(),
  severity,
  suppressed: z.boolean(),
  overdue: z.boolean(),
  change,
  count,
});
export type Unlisted = z.infer<typeof unlisted>;

const resourceData = z.object({
  ageing: z.object({
    date: z.string(),
    since: z.string(),
    firstDays: names,
    deadlines: z.object({ critical: count, high: count, medium: count, low: count }),
  }),
  accountNames: names,
  controlTitles: names,
  rows: packedResources,
  /** The changes of those that are no longer listed, if the two days can be compared. */
  gone: z.nullable(packedResources),
  /** Whether the day stored its changes, without which none is known to be fixed. */
  isFollowed: z.boolean(),
  areChangesInDoubt: z.boolean(),
  outcomes: z.array(z.tuple([z.string(), z.string(), z.string(), z.enum(FAILURE_OUTCOMES)])),
  unlisted: z.array(unlisted),
});
export type ResourceData = z.infer<typeof resourceData>;

const companyData = z.object({
  kind: z.literal('company'),
  company,
  name: z.optional(z.string()),
  /** The published days, oldest first, with each account's total and passed count. */
  days: z.array(
    z.extend(day, { accounts: z.array(z.tuple([z.string(), count, count])), gaps: z.array(gapSchema) }),
  ),
  /** The rows of the last day, and of the one before if they can be compared. */
  rows: z.nullable(packedRows),
  earlierRows: z.nullable(packedRows),
  /** Of the last day. */
  resources: z.nullable(resourceData),
  caveats: z.array(caveatSchema),
  hasSeverities: z.boolean(),
  damagedDays: z.array(z.string()),
});
export type CompanyData = z.infer<typeof companyData>;
export type DayData = CompanyData['days'][number];

/** What the index shows of a company's page. */
export const pageSummarySchema = z.object({
  name: z.optional(z.string()),
  /** Recent days, oldest first. Empty if the company has no page. */
  days: z.array(z.extend(day, { gapCount: count })),
  /** The first few of the last day's. */
  gaps: z.array(gapSchema),
  isPartial: z.boolean(),
  damagedDays: z.array(z.string()),
});
export type PageSummary = z.infer<typeof pageSummarySchema>;

const indexEntry = z.extend(pageSummarySchema, {
  company,
  outcome: z.nullable(
    z.object({ date: z.string(), status: z.enum(['succeeded', 'skipped', 'failed']), detail: z.string() }),
  ),
});
export type IndexEntry = z.infer<typeof indexEntry>;

export const pageDataSchema = z.discriminatedUnion('kind', [
  companyData,
  z.object({ kind: z.literal('index'), companies: z.array(indexEntry), damagedReports: count }),
]);
export type PageData = z.infer<typeof pageDataSchema>;
