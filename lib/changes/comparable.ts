import type { RuleSetName } from '../scoring/rules.js';
import { counted } from '../wording.js';

/** How a day was scored. Two days' scores mean the same only if this is the same. */
export interface ScoringMethod {
  readonly rules: RuleSetName;
  readonly window_days: number | null;
}

export function methodDifference(left: ScoringMethod, right: ScoringMethod): 'rules' | 'window' | undefined {
  if (left.rules !== right.rules) return 'rules';
  return left.window_days === right.window_days ? undefined : 'window';
}

/** Of undamaged days, oldest first, the one that the last is compared with: the one before, if it was scored alike. */
export function comparedDay<Day extends ScoringMethod>(days: readonly (Day | undefined)[]): Day | undefined {
  const previous = days.at(-2);
  const last = days.at(-1);
  return previous && last && !methodDifference(previous, last) ? previous : undefined;
}

export function windowText(days: number | null): string {
  return days === null ? 'no window' : `a window of ${counted(days, 'day')}`;
}
