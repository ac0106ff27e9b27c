import type { CompanyId } from '../../companies/company-id.js';
import type { Day } from '../../days.js';
import { ifFound } from '../../errors.js';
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
const HEAD_BYTES = 48 * 1024;

export const LABEL_META = 'hubscore-summary';

export const NO_PAGE: PageSummary = { days: [], gaps: [], damagedDays: [], isPartial: false };

/** A company with no data has only its damaged days. */
export function summaryOf(
  data: CompanyData | undefined,
  damaged: readonly { date: Day }[] = [],
): PageSummary {
  if (data === undefined) return { ...NO_PAGE, damagedDays: damaged.map(({ date }) => date) };
  return { ...headlineOf(data), failing: failingControls(data) };
}

/** All of a summary that takes no pass over the control rows. */
function headlineOf({ name, days, damagedDays, caveats, resources, daysToFix }: CompanyData): PageSummary {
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

/** A page says in its head what it was built from. The results cannot tell that, since they may feed several sites. */
export function encodeLabel(data: CompanyData): string {
  const label: PageSummary = { ...headlineOf(data), reviews: data.builtReviews };
  return Buffer.from(JSON.stringify({ version: 1, ...label })).toString('base64');
}

/** That of no page, if the company has none, or one that the first release built. */
export async function readLabel(site: ObjectStore, company: CompanyId): Promise<PageSummary> {
  const head = (await ifFound(startOfStream(site.read(pageKey(company)), HEAD_BYTES))) ?? '';
  const [, encoded = ''] = new RegExp(`<meta name="${LABEL_META}" content="([^"]*)"`).exec(head) ?? [];
  const json = jsonText.safeParse(Buffer.from(encoded, 'base64').toString()).data;
  return pageSummarySchema.safeParse(json).data ?? NO_PAGE;
}
