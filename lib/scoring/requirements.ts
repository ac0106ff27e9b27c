import { compareNumerically, compareText, groupBy } from '../collections.js';
import { combineStatuses, type Status } from './control-row.js';

/** Of a framework and of a requirement, in characters. Together they have to fit a key in MySQL. */
export const LONGEST_REQUIREMENT = 250;

export type Requirement = Readonly<Record<'framework' | 'requirement', string>>;

/** Some of a control's findings: in each of these places, those that name just these requirements have this status. */
export interface Check {
  /** Each as `requirementName` writes it. */
  readonly requirements: string[];
  readonly status: Status;
  /** A 1 or a 0 for each place in the day's `coverage`, up to the last 1. */
  readonly places: string;
}

/** What a day knows of a control, beside its results. */
export interface ControlDescription {
  readonly control_id: string;
  readonly title: string;
  readonly title_ja: string;
  readonly checks: Check[];
}

export type CheckedControl = Pick<ControlDescription, 'control_id' | 'checks'>;

export type JudgedRequirement = Requirement & {
  readonly status: Status;
  /** Each with its status over the findings that name the requirement. */
  readonly controls: { readonly control_id: string; readonly status: Status }[];
};

/** A row of `requirement_status`. */
export type RequirementRow = Requirement & { readonly status: Status; readonly controls: string[] };

/** At the last slash or space. A name that has neither has no framework. */
export function splitRequirement(name: string): Requirement {
  const text = withoutLastBreak(name.replace(/[\s\p{Cc}]+/gu, ' ').trim());
  const at = Math.max(text.lastIndexOf('/'), text.lastIndexOf(' '));
  const cut = (part: string): string =>
    withoutLastBreak(Array.from(part).slice(0, LONGEST_REQUIREMENT).join(''));
  return { framework: cut(text.slice(0, at + 1)), requirement: cut(text.slice(at + 1)) };
}

function withoutLastBreak(text: string): string {
  let end = text.length;
  while (text[end - 1] === '/' || text[end - 1] === ' ') end--;
  return text.slice(0, end);
}

/** The one spelling of a requirement, whichever it came in. */
export function requirementName({ framework, requirement }: Requirement): string {
  return framework === '' ? requirement : `${framework}/${requirement}`;
}

/** Every requirement that is named in a wanted place, sorted as numbers are. `isWanted` takes a place's index. */
export function judgeRequirements(
  controls: readonly CheckedControl[],
  isWanted: (place: number) => boolean = () => true,
): JudgedRequirement[] {
  const named = controls.flatMap(({ control_id, checks }) =>
    checks
      .filter(({ places }) => hasPlace(places, isWanted))
      .flatMap(({ requirements, status }) => requirements.map((name) => ({ name, control_id, status }))),
  );
  const statusOf = (some: typeof named): Status => some.map(({ status }) => status).reduce(combineStatuses);
  return [...groupBy(named, ({ name }) => name)]
    .map(([name, own]) => ({
      ...splitRequirement(name),
      status: statusOf(own),
      controls: [...groupBy(own, ({ control_id }) => control_id)]
        .map(([control_id, some]) => ({ control_id, status: statusOf(some) }))
        .sort((left, right) => compareText(left.control_id, right.control_id)),
    }))
    .sort(
      (left, right) =>
        compareNumerically(left.framework, right.framework) ||
        compareNumerically(left.requirement, right.requirement),
    );
}

export function requirementRow({ controls, ...rest }: JudgedRequirement): RequirementRow {
  return { ...rest, controls: controls.map(({ control_id }) => control_id) };
}

function hasPlace(places: string, isWanted: (place: number) => boolean): boolean {
  for (let at = places.indexOf('1'); at !== -1; at = places.indexOf('1', at + 1))
    if (isWanted(at)) return true;
  return false;
}
