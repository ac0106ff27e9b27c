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

export function windowText(days: number | null): string {
  return days === null ? 'no window' : `a window of ${counted(days, 'day')}`;
}
