import type { z } from 'zod';
import type { Day } from '../days.js';
import type { failureSchema } from './schemas.js';

/** One resource that fails one control, in one account and region. */
export type Failure = Readonly<z.output<typeof failureSchema>>;

/** A row of `failing_resources`. What reads it adds the other keys, if an accepted risk covers it. */
export type FailingResource = Failure & {
  readonly failing_since: Day;
  readonly accepted_until?: Day;
  readonly accepted_reason?: string;
  readonly accepted_by?: string;
};

/** Whether it is waiting to be fixed. */
export function isOpen({ suppressed, accepted_until }: FailingResource): boolean {
  return !suppressed && accepted_until === undefined;
}

/** ASFF puts this before the id of an account that is a resource, and OCSF does not. hubscore goes by ASFF. */
export const ACCOUNT_PREFIX = 'AWS::::Account:';

/** Where a title, a name or a type is cut, in characters. AWS allows far fewer, and MySQL needs a bound. */
export const LONGEST_LABEL = 1_000;

/** What CIS and PCI DSS call a control, which may not be its id in Security Hub. */
const OTHER_ID = /^(PCI\.\w+|\d+(\.\d+)*)\.\d+$/;

/** Without consolidated control findings, a title starts with an id of its control. */
export function withoutControlId(title: string, control: string): string {
  const space = title.indexOf(' ');
  const first = title.slice(0, Math.max(space, 0));
  return first === control || OTHER_ID.test(first) ? title.slice(space).trimStart() : title;
}
