import { isGone, type ResourceChange } from '../changes/failure-life.js';
import type { Deadlines } from '../scoring/deadlines.js';
import { type JudgedRequirement, requirementName } from '../scoring/requirements.js';
import type { ControlTable } from './control-table.js';
import { failureStandards, type StandardsOf } from './failure-standards.js';
import { type Filters, isInPlace, matchesFilter } from './filters.js';
import { type ChangedResource, unpackResources } from './packed-resources.js';
import type { PackedResources, ResourceData, Titles, Unlisted } from './page-data.js';
import type { RequirementIndex } from './requirement-index.js';
import { resourceText } from './resource-search.js';
import { mapChanges } from './visit-failures.js';

export interface ListedResource {
  readonly row: ChangedResource;
  readonly standards: readonly string[];
  /** What a search looks in. */
  readonly text: string;
}

export interface ResourceHistory {
  readonly deadlines: Deadlines;
  readonly rows: readonly ListedResource[];
  readonly gone: readonly ListedResource[] | undefined;
  readonly unlisted: readonly Unlisted[];
}

/** Some resources: those that the page lists, the worst first, and how many there are in all. */
export interface ResourceSet {
  readonly listed: readonly ListedResource[];
  readonly unlisted: readonly Unlisted[];
  /** Unlisted ones that may belong here too. Their place is not known, so a filter by place cannot tell. */
  readonly uncertain: readonly Unlisted[];
  readonly count: number;
}

export interface ResourceView {
  readonly deadlines: Deadlines;
  /** Neither accepted nor suppressed. */
  readonly failing: ResourceSet;
  readonly accepted: ResourceSet;
  readonly suppressed: ResourceSet;
  readonly changes: Readonly<Record<ResourceChange, ResourceSet>> | undefined;
}

export function resourceHistory(
  { rows, gone, unlisted, ...data }: ResourceData,
  table: ControlTable | undefined,
  earlierTable: ControlTable | undefined,
  titles: Titles,
): ResourceHistory {
  const ageing = { ...data.ageing, firstDays: new Map(data.ageing.firstDays) };
  const byControl = new Map(titles.map((own) => [own[0], own]));
  const listed = (packed: PackedResources, standardsOf: StandardsOf): ListedResource[] =>
    unpackResources(packed, ageing).map((row) => ({
      row,
      standards: standardsOf(row),
      text: resourceText(row, byControl.get(row.control_id)),
    }));
  return {
    deadlines: ageing.deadlines,
    rows: listed(rows, failureStandards([table])),
    gone: gone ? listed(gone, failureStandards([earlierTable, table])) : undefined,
    unlisted,
  };
}

export function resourceView(
  { deadlines, rows, gone, unlisted }: ResourceHistory,
  filters: Filters,
): ResourceView {
  const { team, account_id, region_id, standard_id, severity } = filters;
  const matches = ({ row, standards }: ListedResource): boolean =>
    isInPlace(row, filters) &&
    matchesFilter(row.severity, severity) &&
    (standard_id === undefined || standards.includes(standard_id));
  const isByPlace = (team ?? account_id ?? region_id ?? standard_id) !== undefined;
  const under = (own: readonly ListedResource[], others: readonly Unlisted[]): ResourceSet => {
    const counted = others.filter((each) => matchesFilter(each.severity, severity));
    return isByPlace ? setOf(own.filter(matches), [], counted) : setOf(own.filter(matches), counted, []);
  };
  const current = under(
    rows,
    unlisted.filter((each) => !isGone(each.change)),
  );
  const failing = filterResources(current, (each) => !each.suppressed && !each.accepted);
  const left =
    gone &&
    under(
      gone,
      unlisted.filter((each) => isGone(each.change)),
    );
  return {
    deadlines,
    failing,
    accepted: filterResources(current, (each) => each.accepted),
    suppressed: filterResources(current, (each) => each.suppressed),
    changes:
      left &&
      mapChanges((change) =>
        filterResources(isGone(change) ? left : current, (each) => each.change === change),
      ),
  };
}

/** The failures behind a requirement, accepted and suppressed ones too. Of an unlisted one, only the control is known. */
export function requirementResources(
  history: ResourceHistory | undefined,
  index: RequirementIndex,
  requirement: JudgedRequirement,
  filters: Filters,
): ResourceSet {
  const { rows = [], unlisted = [] } = history ?? {};
  const name = requirementName(requirement);
  const statuses = new Map(requirement.controls.map(({ control_id, status }) => [control_id, status]));
  return setOf(
    rows.filter(
      ({ row }) => statuses.has(row.control_id) && isInPlace(row, filters) && index.namedBy(row).has(name),
    ),
    [],
    unlisted.filter(({ control_id, change }) => statuses.get(control_id) === 'FAILED' && !isGone(change)),
  );
}

export function filterResources(
  { listed, unlisted, uncertain }: ResourceSet,
  isWanted: (each: Omit<Unlisted, 'count'>) => boolean,
): ResourceSet {
  return setOf(
    listed.filter(({ row }) => isWanted(row)),
    unlisted.filter(isWanted),
    uncertain.filter(isWanted),
  );
}

/** A count, which is only a lower bound if rows that the page leaves out may belong to it. */
export interface BoundedCount {
  readonly count: number;
  readonly isAtLeast: boolean;
}

export function resourceCount({ count, uncertain }: ResourceSet): BoundedCount {
  return { count, isAtLeast: uncertain.length > 0 };
}

export function overdueCount(failing: ResourceSet): BoundedCount {
  return resourceCount(filterResources(failing, (each) => each.overdue));
}

export type Backlog = Readonly<Record<'failing' | 'overdue', BoundedCount>>;

export const NO_BACKLOG: Backlog = {
  failing: { count: 0, isAtLeast: false },
  overdue: { count: 0, isAtLeast: false },
};

export function backlogBy(
  { listed, unlisted, uncertain }: ResourceSet,
  key: 'control_id' | 'severity',
): Map<string, Backlog> {
  const backlogs = new Map<string, Record<keyof Backlog, { count: number; isAtLeast: boolean }>>();
  const add = (each: Omit<Unlisted, 'count'>, count: number): void => {
    let backlog = backlogs.get(each[key]);
    if (backlog === undefined) backlogs.set(each[key], (backlog = structuredClone(NO_BACKLOG)));
    for (const own of each.overdue ? [backlog.failing, backlog.overdue] : [backlog.failing]) {
      own.count += count;
      own.isAtLeast ||= count === 0;
    }
  };
  for (const { row } of listed) add(row, 1);
  for (const each of unlisted) add(each, each.count);
  for (const each of uncertain) add(each, 0);
  return backlogs;
}

function setOf(
  listed: readonly ListedResource[],
  unlisted: readonly Unlisted[],
  uncertain: readonly Unlisted[],
): ResourceSet {
  return {
    listed,
    unlisted,
    uncertain,
    count: unlisted.reduce((sum, { count }) => sum + count, listed.length),
  };
}
