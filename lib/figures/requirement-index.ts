import { placeKey } from '../changes/coverage.js';
import type { Failure } from '../scoring/failure.js';
import {
  type Check,
  type CheckedControl,
  type JudgedRequirement,
  judgeRequirements,
} from '../scoring/requirements.js';

type Place = Pick<Failure, 'account_id' | 'region_id'>;

/** Leads from a day's requirements to their status in some places, and from a failure to its requirements. */
export class RequirementIndex {
  private readonly places: readonly Place[];
  private readonly indexes: ReadonlyMap<string, number>;
  private readonly checks: ReadonlyMap<string, readonly Check[]>;
  private readonly names = new Map<string, ReadonlySet<string>>();

  /** `coverage` has the day's accounts and regions, in its order. */
  constructor(
    private readonly controls: readonly CheckedControl[],
    coverage: readonly (readonly [account: string, region: string, ...unknown[]])[],
  ) {
    this.places = coverage.map(([account_id, region_id]) => ({ account_id, region_id }));
    this.indexes = new Map(coverage.map(([account, region], index) => [placeKey(account, region), index]));
    this.checks = new Map(controls.map(({ control_id, checks }) => [control_id, checks]));
  }

  judge(isWanted: (place: Place) => boolean): JudgedRequirement[] {
    const wanted = this.places.map(isWanted);
    return judgeRequirements(this.controls, (place) => wanted[place] === true);
  }

  /** Those that its control's failed findings name in its place. Failures with the same ones share the set. */
  namedBy({ account_id, region_id, control_id, suppressed }: Failure): ReadonlySet<string> {
    const place = this.indexes.get(placeKey(account_id, region_id)) ?? -1;
    const checks = this.checks.get(control_id) ?? [];
    const isOwn = checks.map(
      ({ places, status }) => places[place] === '1' && (suppressed || status === 'FAILED'),
    );
    const key = `${control_id}\0${isOwn.join()}`;
    const names =
      this.names.get(key) ?? new Set(checks.flatMap((check, at) => (isOwn[at] ? check.requirements : [])));
    this.names.set(key, names);
    return names;
  }
}
