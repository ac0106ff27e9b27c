import type { CompanyId } from '../../companies/company-id.js';
import {
  type CompanyData,
  type IndexEntry,
  type PageSummary,
  pageSummarySchema,
} from '../../figures/page-data.js';
import type { LastOutcome } from '../../results/reports/last-outcomes.js';
import { jsonText } from '../../storage/content/json.js';
import { startOfStream } from '../../storage/content/streams.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { pageKey } from './page-files.js';

const DAYS_IN_INDEX = 30;
const GAPS_IN_INDEX = 3;
const HEAD_BYTES = 16 * 1024;

/** Every page starts with its summary, so that the index needs only the first few kilobytes of each. */
export const SUMMARY_META = 'hubscore-summary';

export const NO_PAGE: PageSummary = { days: [], gaps: [], damagedDays: [], isPartial: false };

export function summaryOf({ name, days, damagedDays, caveats }: CompanyData): PageSummary {
  return {
    name,
    days: days.slice(-DAYS_IN_INDEX).map(({ date, rules, window_days, tally, gaps }) => ({
      date,
      rules,
      window_days,
      tally,
      gapCount: gaps.length,
    })),
    gaps: days.at(-1)?.gaps.slice(0, GAPS_IN_INDEX) ?? [],
    damagedDays,
    isPartial: caveats.length > 0,
  };
}

export function indexEntry(
  company: CompanyId,
  summary: PageSummary,
  outcome: LastOutcome | undefined,
  name = summary.name,
): IndexEntry {
  const { days, gaps, isPartial, damagedDays } = summary;
  return { company, name, days, gaps, isPartial, damagedDays, outcome: outcome ?? null };
}

export function encodeSummary(data: CompanyData): string {
  return Buffer.from(JSON.stringify({ version: 1, ...summaryOf(data) })).toString('base64');
}

/** That of no page, if the company has none, or one that an earlier release built. */
export async function readSummary(site: ObjectStore, company: CompanyId): Promise<PageSummary> {
  const key = pageKey(company);
  const length = Math.min((await site.stat(key))?.size ?? 0, HEAD_BYTES);
  if (length === 0) return NO_PAGE;
  const head = await startOfStream(site.read(key, { range: { offset: 0, length } }), length);
  const [, encoded = ''] = new RegExp(`<meta name="${SUMMARY_META}" content="([^"]*)"`).exec(head) ?? [];
  return (
    pageSummarySchema.safeParse(jsonText.safeParse(Buffer.from(encoded, 'base64').toString()).data).data ??
    NO_PAGE
  );
}
