import { isGone, type ResourceChange } from '../changes/failure-life.js';
import { type AgedResource, type Ageing, withAge } from '../scoring/deadlines.js';
import { Dictionary, entryAt } from './dictionary.js';
import type { PackedResources } from './page-data.js';
import type { ChangedFailure } from './visit-failures.js';

export type ChangedResource = AgedResource & { readonly change: ResourceChange | null };

/** What no longer fails is not overdue. */
export function withChangedAge(row: ChangedFailure, ageing: Ageing): ChangedResource {
  const aged = withAge(row, ageing);
  return aged.overdue && isGone(row.change) ? { ...aged, overdue: false } : aged;
}

export function packResources(rows: readonly ChangedResource[]): PackedResources {
  const places = new Dictionary<PackedResources['places'][number]>();
  const checks = new Dictionary<PackedResources['checks'][number]>();
  const states = new Dictionary<PackedResources['states'][number]>();
  const risks = new Dictionary<PackedResources['risks'][number]>();
  const riskOf = ({
    accepted_until,
    accepted_reason = '',
    accepted_by = '',
  }: ChangedResource): number | null =>
    accepted_until === undefined ? null : risks.indexOf([accepted_until, accepted_reason, accepted_by]);
  return {
    risks: risks.values,
    places: places.values,
    checks: checks.values,
    states: states.values,
    ids: rows.map((row) => row.resource_id),
    indexes: [
      rows.map((row) => places.indexOf([row.account_id, row.region_id, row.account_name])),
      rows.map((row) => checks.indexOf([row.control_id, row.control_title, row.resource_type, row.severity])),
      rows.map((row) => states.indexOf([row.failing_since, row.suppressed, row.change, riskOf(row)])),
    ],
  };
}

export function unpackResources(
  { places, checks, states, risks, ids, indexes }: PackedResources,
  ageing: Ageing,
): ChangedResource[] {
  return ids.map((resource_id, row) => {
    const [account_id, region_id, account_name] = entryAt(places, indexes[0][row]);
    const [control_id, control_title, resource_type, severity] = entryAt(checks, indexes[1][row]);
    const [failing_since, suppressed, change, risk] = entryAt(states, indexes[2][row]);
    const [accepted_until, accepted_reason, accepted_by] = risk === null ? [] : entryAt(risks, risk);
    return withChangedAge(
      {
        account_id,
        region_id,
        control_id,
        resource_id,
        resource_type,
        severity,
        suppressed,
        failing_since,
        account_name,
        control_title,
        change,
        accepted_until,
        accepted_reason,
        accepted_by,
      },
      ageing,
    );
  });
}
