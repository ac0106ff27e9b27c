// The small build of zod, since this file goes into every page.
import * as z from 'zod/mini';
import { SEVERITIES, STATUSES } from '../../scoring/control-row.js';
import { RULE_SET_NAMES } from '../../scoring/rules.js';

export const COUNTED_CHANGES = ['began', 'fixed', 'removed', 'returned'] as const;
export const DOUBTFUL_DAYS = [
  'missing',
  'deleted',
  'damaged',
  'incomplete',
  'without_changes',
  'changes_in_doubt',
] as const;

const count = z.number();
const orNull = z.nullable(count);
const day = z.string();
const severity = z.enum(SEVERITIES);

const changeFigures = z.object({
  began: count,
  fixed: count,
  removed: count,
  returned: count,
  days_to_fix: z.object({ median: orNull, p90: orNull }),
  fixed_in_time: count,
});
export type ChangeFigures = z.infer<typeof changeFigures>;

const score = z.object({ score: orNull, total_rules: count, total_passed: count });
export type Score = z.infer<typeof score>;
const dayScore = z.extend(score, { date: day, rules: z.enum(RULE_SET_NAMES), window_days: orNull });

/** A change is null if the two days were scored in different ways, or are one day. */
const scores = z.object({
  start: dayScore,
  end: dayScore,
  change: orNull,
  same_accounts: z.object({ accounts: count, start: score, end: score, change: orNull }),
  joined_accounts: z.array(z.string()),
  left_accounts: z.array(z.string()),
  /** How many accounts that `start` or `end` counts are now another company's. */
  other_accounts: count,
});
export type Scores = z.infer<typeof scores>;

const failure = z.object({
  severity,
  control_id: z.string(),
  control_title: z.string(),
  account_id: z.string(),
  account_name: z.string(),
  region_id: z.string(),
  resource_id: z.string(),
  resource_type: z.string(),
  failing_since: day,
  age_days: count,
  age_at_least: z.boolean(),
  overdue: z.boolean(),
  suppressed: z.boolean(),
  suppressed_on: z.optional(day),
  accepted_until: z.optional(day),
  accepted_reason: z.optional(z.string()),
  accepted_by: z.optional(z.string()),
});
export type ReviewedFailure = z.infer<typeof failure>;

const failures = z.object({ count, worst: z.array(failure) });
export type FailureList = z.infer<typeof failures>;

const risk = z.object({
  control_id: z.string(),
  control_title: z.string(),
  account_id: z.string(),
  resource_id: z.string(),
  until: day,
  reason: z.string(),
  approved_by: z.string(),
  failures: count,
});
export type ReviewedRisk = z.infer<typeof risk>;
const risks = z.object({ count, failures: count, first: z.array(risk) });
export type RiskList = z.infer<typeof risks>;

/** Of the month's last day that lists its resources. */
const atEnd = z.object({
  date: day,
  deadlines: z.object({ critical: count, high: count, medium: count, low: count }),
  overdue: z.extend(failures, {
    by_severity: z.record(severity, count),
    /** The few most severe, and of equals those that have the most. */
    by_control: z.array(z.object({ control_id: z.string(), control_title: z.string(), severity, count })),
  }),
  oldest: z.array(failure),
  accepted_risks: risks,
  /** Those of them that end before the next month has. */
  ending_risks: risks,
  suppressed: failures,
  /** How many may still fail, and are in no list. */
  unconfirmed: count,
});
export type AtEnd = z.infer<typeof atEnd>;

const status = z.enum(STATUSES);

/** Of the month's last day that has them. */
const requirements = z.object({
  date: day,
  rows: z.array(
    z.object({
      framework: z.string(),
      requirement: z.string(),
      status,
      controls: z.array(z.object({ control_id: z.string(), status })),
    }),
  ),
  /** One entry for the failures of a control that fail the same requirements. Empty if the day lists none. */
  failures: z.array(
    z.extend(failures, { control_id: z.string(), requirements: z.array(z.string()), accepted: count }),
  ),
});
export type ReviewedRequirements = z.infer<typeof requirements>;

/** A company's month, as `hubscore review` prints it. */
export const reviewSchema = z.extend(changeFigures, {
  version: z.literal(1),
  /** It was checked when the review was made. */
  company_id: z.string().brand<'CompanyId'>(),
  month: z.string(),
  is_over: z.boolean(),
  /** How many days' changes the figures count. With none, they say nothing. */
  counted_days: count,
  /** Those of `began` that were there on their account's first day on record. */
  began_on_first_day: count,
  by_severity: z.record(severity, changeFigures),
  score: scores,
  at_end: z.nullable(atEnd),
  requirements: z.nullable(requirements),
  newly_suppressed: failures,
  days: z.record(z.enum(DOUBTFUL_DAYS), z.array(day)),
  account_names: z.record(z.string(), z.string()),
});
export type Review = z.infer<typeof reviewSchema>;
