import { z } from 'zod';
import { gapSchema } from '../../changes/coverage.js';
import { type CompanyId, companyIdSchema } from '../../companies/company-id.js';
import { messageOf } from '../../errors.js';
import { type LeftOut, leftOutSchema } from '../../scoring/schemas.js';

const LONGEST_ERROR = 2_000;

export const SKIP_REASONS = [
  'No bronze tables',
  'No data in window',
  'No valid findings',
  'No summary data',
  'In another environment',
] as const;
export type SkipReason = (typeof SKIP_REASONS)[number];

/** Other companies' accounts, whose findings are in this one's bronze and were left out. */
const foreignSchema = z.array(z.string()).optional();

export const succeededSchema = z.object({
  company_id: companyIdSchema,
  standards_rows: z.number(),
  account_rows: z.number(),
  control_rows: z.number(),
  resource_rows: z.number().optional(),
  left_out: leftOutSchema,
  accounts: z.array(z.string()).default([]),
  foreign_accounts: foreignSchema,
  /** Scored, though the accounts file gives them to nobody. */
  unlisted_accounts: z.array(z.string()).optional(),
  gaps: z.array(gapSchema).default([]),
  /** Later days, published earlier, in which this one revealed gaps. */
  later_gaps: z.array(z.string()).optional(),
  /** The first of the later days, published earlier, whose failures were dated without this one. */
  ages_outdated_from: z.string().optional(),
  /** Sentences that name its rows of the exceptions file which accept nothing on this day. */
  unused_exceptions: z.array(z.string()).optional(),
  warnings: z.array(z.string()).optional(),
});

export const skippedSchema = z.object({
  company_id: companyIdSchema,
  reason: z.enum(SKIP_REASONS),
  left_out: leftOutSchema.optional(),
  foreign_accounts: foreignSchema,
  /** Its latest day in the week before, if it has one: then the skip is news. */
  last_published: z.string().optional(),
  warnings: z.array(z.string()).optional(),
});

export const failedSchema = z.object({ company_id: companyIdSchema, error: z.string() });

export const outcomeSchema = z.discriminatedUnion('status', [
  succeededSchema.extend({ status: z.literal('succeeded') }),
  skippedSchema.extend({ status: z.literal('skipped') }),
  failedSchema.extend({ status: z.literal('failed') }),
]);
export type Outcome = z.infer<typeof outcomeSchema>;

export type Succeeded = Extract<Outcome, { status: 'succeeded' }>;
export type Skip = Extract<Outcome, { status: 'skipped' }>;

export function skipped(company: CompanyId, reason: SkipReason): Skip {
  return { status: 'skipped', company_id: company, reason };
}

/** The outcome when the query gave no control row. What it left out tells why. */
export function nothingToScore(company: CompanyId, leftOut: LeftOut): Skip {
  if (leftOut.no_id + leftOut.archived + leftOut.incomplete === 0)
    return skipped(company, 'No data in window');
  const reason = leftOut.incomplete > 0 ? 'No summary data' : 'No valid findings';
  return { status: 'skipped', company_id: company, reason, left_out: leftOut };
}

export type Failed = Extract<Outcome, { status: 'failed' }>;

export function failed(company: CompanyId, error: unknown): Failed {
  return { status: 'failed', company_id: company, error: errorText(error) };
}

export function errorText(error: unknown): string {
  return messageOf(error).slice(0, LONGEST_ERROR);
}

export const NOT_RECORDED = 'No result was recorded';

/** Goes by the planned companies, so that one without an outcome is reported as failed and cannot vanish. */
export function failMissingOutcomes<Own extends { company_id: string }>(
  companies: readonly CompanyId[],
  outcomes: readonly Own[],
): (Own | Failed)[] {
  const byCompany = new Map(outcomes.map((outcome) => [outcome.company_id, outcome]));
  return companies.map((company) => byCompany.get(company) ?? failed(company, NOT_RECORDED));
}
