import type { CompanyId } from '../../companies/company-id.js';
import { entryAt } from '../../figures/dictionary.js';
import { type CompanyData, type PageSummary, pageSummarySchema } from '../../figures/page-data.js';
import { higherSeverity, type Severity } from '../../scoring/control-row.js';
import { jsonText } from '../../storage/content/json.js';
import { startOfStream } from '../../storage/content/streams.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { pageKey } from './page-files.js';

const DAYS_IN_INDEX = 30;
const GAPS_IN_INDEX = 3;
/** Several times as many as Security Hub has. */
const MOST_CONTROLS = 3_000;
const LONGEST_TITLE = 160;
/** The second is read only for a company with some hundred failing controls. */
const HEAD_BYTES = [48 * 1024, 4 * 1024 * 1024];

/** Every page starts with its summary, so that the index needs only the first few kilobytes of each. */
export const SUMMARY_META = 'hubscore-summary';

export const NO_PAGE: PageSummary = { days: [], gaps: [], damagedDays: [], isPartial: false };

export function summaryOf(data: CompanyData): PageSummary {
  const { name, days, damagedDays, caveats, resources, daysToFix, builtReviews } = data;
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
    backlog: resources?.backlog,
    daysToFix,
    failing: failingControls(data),
    reviews: builtReviews,
  };
}

/** With the highest severity under which each fails. */
function failingControls({ rows, titles }: CompanyData): PageSummary['failing'] {
  const failing = new Map<string, Severity>();
  for (const { controls, results } of rows?.places ?? [])
    controls.forEach((index, row) => {
      if (entryAt(rows?.results ?? [], results[row])[0] !== 'FAILED') return;
      const [, control, severity] = entryAt(rows?.controls ?? [], index);
      failing.set(control, higherSeverity(failing.get(control) ?? severity, severity));
    });
  const byControl = new Map(titles.map(([control, ...own]) => [control, own]));
  return [...failing].slice(0, MOST_CONTROLS).map(([control, severity]) => {
    const [title = '', japanese = ''] = byControl.get(control) ?? [];
    return [control, severity, title.slice(0, LONGEST_TITLE), japanese.slice(0, LONGEST_TITLE)];
  });
}

export function encodeSummary(data: CompanyData): string {
  return Buffer.from(JSON.stringify({ version: 1, ...summaryOf(data) })).toString('base64');
}

/** That of no page, if the company has none, or one that an earlier release built. */
export async function readSummary(site: ObjectStore, company: CompanyId): Promise<PageSummary> {
  const key = pageKey(company);
  const size = (await site.stat(key))?.size ?? 0;
  for (const length of size === 0 ? [] : HEAD_BYTES.map((most) => Math.min(size, most))) {
    const head = await startOfStream(site.read(key, { range: { offset: 0, length } }), length);
    const [, encoded = '', end] =
      new RegExp(`<meta name="${SUMMARY_META}" content="([^"]*)("?)`).exec(head) ?? [];
    if (end === '') continue;
    const json = jsonText.safeParse(Buffer.from(encoded, 'base64').toString()).data;
    return pageSummarySchema.safeParse(json).data ?? NO_PAGE;
  }
  return NO_PAGE;
}
