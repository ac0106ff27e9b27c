import pLimit from 'p-limit';
import { z } from 'zod';
import { type PageSummary, pageSummarySchema } from '../../figures/page-data.js';
import type { DailyResults } from '../../results/company-index/daily-results.js';
import { IndexFile } from '../../results/company-index/index-files.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { readCompanyData } from './company-data.js';
import { pageKey } from './page-files.js';
import { readLabel, summaryOf } from './page-summary.js';

const SUMMARY = new IndexFile(
  'summary',
  z.object({ files: z.string(), run_id: z.string().optional(), summary: pageSummarySchema }),
);

/** Making one again takes as much memory as a page. */
const inTurn = pLimit(1);

/** Keeps a summary that was just made from `results`, for the operator's index. Returns any warning. */
export async function saveSummary(
  results: DailyResults,
  summary: PageSummary,
  runId?: string,
): Promise<string[]> {
  return SUMMARY.write(results, { files: await results.stamp(), run_id: runId, summary });
}

/** From the company's index, or else from its days. One that this very run has saved needs no listing. */
export async function readSummary(
  results: DailyResults,
  site: ObjectStore,
  runId?: string,
): Promise<PageSummary> {
  const saved = await SUMMARY.read(results);
  if (saved && ((runId && saved.run_id === runId) || saved.files === (await results.stamp())))
    return saved.summary;
  const label = await readLabel(site, results.company);
  // Of a company whose days are in other results, only its page can tell.
  if ((await results.list()).days.length === 0 || !(await site.stat(pageKey(results.company)))) return label;
  const { data, damaged } = await inTurn(readCompanyData, results);
  const summary = summaryOf(data && { ...data, name: label.name }, damaged);
  await saveSummary(results, summary);
  return summary;
}
