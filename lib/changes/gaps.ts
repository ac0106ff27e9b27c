import { compareText } from '../collections.js';
import type { CompanyId } from '../companies/company-id.js';
import { type Day, type DayRange, daysBefore } from '../days.js';
import { counted, shortList, thousands } from '../wording.js';
import { type Coverage, type Gap, placeKey, type Reporting } from './coverage.js';

/** An account and region with fewer than this many of every hundred of its usual controls is a gap. */
const LEAST_PER_CENT = 80;

/** The days that say what is usual. */
export function weekBefore(date: Day): DayRange {
  return daysBefore(date, 7);
}

/** Where a day has too few controls, against the most that each place had on the days before. */
export function gapsAgainst(coverage: Coverage, daysBefore: readonly Coverage[]): Gap[] {
  const now = new Map(coverage.map(([account, region, controls]) => [placeKey(account, region), controls]));
  const places = new Map<string, Gap>();
  for (const [account_id, region_id, usual_controls] of daysBefore.flat()) {
    const key = placeKey(account_id, region_id);
    if (usual_controls <= (places.get(key)?.usual_controls ?? 0)) continue;
    places.set(key, { account_id, region_id, controls: now.get(key) ?? 0, usual_controls });
  }
  return [...places.values()]
    .filter(({ controls, usual_controls }) => controls * 100 < usual_controls * LEAST_PER_CENT)
    .sort(
      (left, right) =>
        compareText(left.account_id, right.account_id) || compareText(left.region_id, right.region_id),
    );
}

/** What the places with these gaps usually have. */
export function usualCoverageOf(gaps: readonly Gap[]): Coverage {
  return gaps.map(({ account_id, region_id, usual_controls }) => [account_id, region_id, usual_controls]);
}

/** The keys of the places that reported in full. From any other, a failure may be missing without being fixed. */
export function completePlaces({ coverage = [], gaps }: Reporting): Set<string> {
  const places = new Set(coverage.map(([account, region]) => placeKey(account, region)));
  for (const { account_id, region_id } of gaps) places.delete(placeKey(account_id, region_id));
  return places;
}

export function gapText({ account_id, region_id, controls, usual_controls }: Gap): string {
  return `${account_id} in ${region_id} has ${thousands(controls)} of its usual ${counted(usual_controls, 'control')}`;
}

export function incompleteText(company: CompanyId, date: Day, gaps: readonly Gap[]): string {
  return `${company} is incomplete for ${date}, with ${counted(gaps.length, 'gap')}: ${shortList(gaps.map(gapText), 5)}`;
}
