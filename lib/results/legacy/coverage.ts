import { type Coverage, CoverageCounter } from '../../changes/coverage.js';
import { orError } from '../../errors.js';
import type { CompanyResults } from '../company-results.js';
import { DamagedDayError } from '../days/damage.js';
import type { ListedDay } from '../days/list.js';
import type { PublishedDay } from '../days/published-day.js';

/** Reading a whole week of a huge company's rows would outlast a Lambda. */
const MOST_CONTROLS_COUNTED = 1_000_000;

/** Of a day of the Databricks job it is not known. */
export async function countCoverage(day: PublishedDay): Promise<Coverage> {
  const counter = new CoverageCounter();
  if (day.tables.has('control_status')) for await (const rows of day.readControls()) counter.add(rows);
  return counter.coverage;
}

/** For days whose records do not say, in turn, as many as there is time for. */
export async function countCoverages(
  results: CompanyResults,
  days: readonly ListedDay[],
): Promise<(Coverage | DamagedDayError)[]> {
  const found: (Coverage | DamagedDayError)[] = [];
  let total = 0;
  for (const day of days) {
    const coverage = await orError(results.open(day).then(countCoverage), DamagedDayError);
    found.push(coverage);
    if (Array.isArray(coverage)) for (const [, , controls] of coverage) total += controls;
    if (total > MOST_CONTROLS_COUNTED) break;
  }
  return found;
}
