// The small build of zod, since this file goes into every page.
import * as z from 'zod/mini';
import { FAILURE_OUTCOMES } from '../changes/control-outcomes.js';
import { gapSchema } from '../changes/coverage.js';
import { RESOURCE_CHANGES } from '../changes/failure-life.js';
import { caveatSchema } from '../findings/caveats.js';
import { SEVERITIES, STATUSES } from '../scoring/control-row.js';
import { RULE_SET_NAMES } from '../scoring/rules.js';
import { reviewSchema } from './review/review.js';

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

/** A control, its title, and its Japanese title. Either may be empty. */
const titles = z.array(z.tuple([z.string(), z.string(), z.string()]));
export type Titles = z.infer<typeof titles>;

/** What a `RequirementIndex` is made from. */
const requirements = z.object({
  controls: z.array(
    z.object({
      control_id: z.string(),
      checks: z.array(
        z.object({ requirements: z.array(z.string()), status: z.enum(STATUSES), places: z.string() }),
      ),
    }),
  ),
  places: names,
});

/** Resources, the worst first. Each is its id and three indexes, into the distinct places, checks and states. */
const packedResources = z.object({
  /** Account, region and account name. */
  places: z.array(z.tuple([z.string(), z.string(), z.string()])),
  /** Control, title, resource type and severity. */
  checks: z.array(z.tuple([z.string(), z.string(), z.string(), severity])),
  /** Since when, whether suppressed, how changed, and the index of its risk if it is accepted. */
  states: z.array(z.tuple([z.string(), z.boolean(), change, z.nullable(count)])),
  /** Until when, why and by whom. */
  risks: z.array(z.tuple([z.string(), z.string(), z.string()])),
  ids: z.array(z.string()),
  indexes: z.tuple([z.array(count), z.array(count), z.array(count)]),
});
export type PackedResources = z.infer<typeof packedResources>;

/** Resources that the page does not list, but counts. */
const unlisted = z.object({
  control_id: z.string(),
  severity,
  suppressed: z.boolean(),
  accepted: z.boolean(),
  overdue: z.boolean(),
  change,
  count,
});
export type Unlisted = z.infer<typeof unlisted>;

/** In each place, the controls of which all failures are accepted, and those of which some are. */
const acceptedControls = z.array(
  z.object({
    account: z.string(),
    region: z.string(),
    wholly: z.array(z.string()),
    partly: z.array(z.string()),
  }),
);
export type AcceptedControls = z.infer<typeof acceptedControls>;

/** Of the failures that are neither suppressed nor accepted. */
const backlog = z.object({ critical: count, overdue: count });

const resourceData = z.object({
  ageing: z.object({
    date: z.string(),
    since: z.string(),
    firstDays: names,
    deadlines: z.object({ critical: count, high: count, medium: count, low: count }),
  }),
  accountNames: names,
  rows: packedResources,
  /** The changes of those that are no longer listed, if the two days can be compared. */
  gone: z.nullable(packedResources),
  /** Whether the day stored its changes, without which none is known to be fixed. */
  isFollowed: z.boolean(),
  areChangesInDoubt: z.boolean(),
  outcomes: z.array(z.tuple([z.string(), z.string(), z.string(), z.enum(FAILURE_OUTCOMES)])),
  unlisted: z.array(unlisted),
  acceptedControls,
  backlog,
});
export type ResourceData = z.infer<typeof resourceData>;

/** With each account's total and passed count. */
export const dayDataSchema = z.extend(day, {
  accounts: z.array(z.tuple([z.string(), count, count])),
  gaps: z.array(gapSchema),
});
export type DayData = z.infer<typeof dayDataSchema>;

/** A month's review, how many days it had, and hashes of the accounts that it left out and of all it was made from. */
const builtReview = z.object({
  month: z.string(),
  days: z.number(),
  withheld: z.string(),
  stamp: z.string(),
});
export type BuiltReview = z.infer<typeof builtReview>;

const companyData = z.object({
  kind: z.literal('company'),
  company,
  name: z.optional(z.string()),
  /** The published days, oldest first. */
  days: z.array(dayDataSchema),
  /** The rows of the last day, and of the one before if they can be compared. */
  rows: z.nullable(packedRows),
  earlierRows: z.nullable(packedRows),
  /** Of the last day. */
  resources: z.nullable(resourceData),
  requirements: z.nullable(requirements),
  titles,
  /** By account. */
  teams: names,
  caveats: z.array(caveatSchema),
  hasSeverities: z.boolean(),
  damagedDays: z.array(z.string()),
  /** The median of the last 30 days' fixes. */
  daysToFix: z.nullable(count),
  /** The months that have a review beside the page, oldest first. */
  reviews: z.array(z.string()),
  builtReviews: z.array(builtReview),
});
export type CompanyData = z.infer<typeof companyData>;

const reviewData = z.object({
  kind: z.literal('review'),
  name: z.optional(z.string()),
  review: reviewSchema,
  titles,
  days: z.array(dayDataSchema),
});
export type ReviewData = z.infer<typeof reviewData>;

const summaryDay = z.extend(day, { gapCount: count });
const doubts = {
  /** The first few of the last day's. */
  gaps: z.array(gapSchema),
  isPartial: z.boolean(),
  damagedDays: z.array(z.string()),
};

/** What is known of a company without reading its days. An earlier release's has no optional key but `name`. */
export const pageSummarySchema = z.object({
  name: z.optional(z.string()),
  /** Recent days, oldest first. Empty if the company has no page. */
  days: z.array(summaryDay),
  ...doubts,
  backlog: z.optional(backlog),
  daysToFix: z.optional(z.nullable(count)),
  /** Each failing control, its severity and its titles. */
  failing: z.optional(z.array(z.tuple([z.string(), severity, z.string(), z.optional(z.string())]))),
  reviews: z.optional(z.array(builtReview)),
});
export type PageSummary = z.infer<typeof pageSummarySchema>;

const indexEntry = z.object({
  company,
  name: z.optional(z.string()),
  last: z.nullable(summaryDay),
  /** The day that it is compared with. */
  previous: z.nullable(summaryDay),
  /** A score for each recent calendar day. */
  trend: z.array(z.nullable(count)),
  ...doubts,
  backlog: z.nullable(backlog),
  daysToFix: z.nullable(count),
  owed: z.array(z.object({ what: z.string(), since: z.string() })),
  outcome: z.nullable(
    z.object({ date: z.string(), status: z.enum(['succeeded', 'skipped', 'failed']), detail: z.string() }),
  ),
});
export type IndexEntry = z.infer<typeof indexEntry>;

const indexData = z.object({
  kind: z.literal('index'),
  companies: z.array(indexEntry),
  /** Those that fail in the most companies come first. */
  controls: z.array(z.object({ control: z.string(), severity, companies: count })),
  titles,
  damagedReports: count,
});
export type IndexData = z.infer<typeof indexData>;

export const pageDataSchema = z.discriminatedUnion('kind', [companyData, reviewData, indexData]);
export type PageData = z.infer<typeof pageDataSchema>;
