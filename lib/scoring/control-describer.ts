import { compareCodePoints, compareText } from '../collections.js';
import { ServiceError } from '../errors.js';
import { detailsField } from '../findings/reading/records/fields.js';
import { withoutFormulaGuard } from '../storage/content/csv-writing.js';
import { type ControlRow, type Status, STATUSES } from './control-row.js';
import type { ControlShare, Described } from './query/result-rows.js';
import { type Check, type ControlDescription, requirementName, splitRequirement } from './requirements.js';

type PlacesByStatus = Partial<Record<Status, number[]>>;

/** Gathers each scored control's titles, and where it has which status for which requirements. */
export class ControlDescriber {
  /** By key. */
  private readonly lists = new Map<string, string[]>();
  private readonly titles = new Map<string, Pick<Described, 'title' | 'title_ja'>>();
  /** By control, and then by the key of a list. */
  private readonly scored = new Map<string, Map<string, PlacesByStatus>>();
  private last?: ControlRow;
  private place = -1;

  describe({ control_id, key, requirements, ...titles }: Described): void {
    if (!this.lists.has(key)) this.lists.set(key, namesIn(requirements));
    if (compareCodePoints(titles.title, this.titles.get(control_id)?.title ?? '') >= 0)
      this.titles.set(control_id, titles);
  }

  /** Takes rows that come sorted by account and region. */
  add([row, key]: ControlShare): void {
    if (row.region_id !== this.last?.region_id || row.account_id !== this.last.account_id) this.place++;
    this.last = row;
    let byList = this.scored.get(row.control_id);
    if (byList === undefined) this.scored.set(row.control_id, (byList = new Map<string, PlacesByStatus>()));
    if (key === '') return;
    let byStatus = byList.get(key);
    if (byStatus === undefined) byList.set(key, (byStatus = {}));
    (byStatus[row.control_status] ??= []).push(this.place);
  }

  finish(): ControlDescription[] {
    return [...this.scored]
      .sort(([left], [right]) => compareCodePoints(left, right))
      .map(([control_id, byList]) => ({
        control_id,
        title: '',
        title_ja: '',
        ...this.titles.get(control_id),
        checks: [...byList]
          .sort(([left], [right]) => compareText(left, right))
          .flatMap(([key, byStatus]) => this.checksOf(key, byStatus)),
      }));
  }

  private checksOf(key: string, byStatus: PlacesByStatus): Check[] {
    const requirements = this.lists.get(key);
    if (requirements === undefined)
      throw new ServiceError('Findings arrived in the window while it was being scored; try again');
    return STATUSES.flatMap((status) => {
      const places = byStatus[status];
      return places && requirements.length > 0 ? { requirements, status, places: asDigits(places) } : [];
    });
  }
}

/** The files put an apostrophe before a formula, so a name that came with one would be the same row twice. */
function namesIn(text: string): string[] {
  const names = (detailsField.parse(text) ?? [])
    .map(splitRequirement)
    .filter(({ requirement }) => requirement !== '')
    .map(({ framework, requirement }) =>
      requirementName({
        framework: withoutFormulaGuard(framework),
        requirement: withoutFormulaGuard(requirement),
      }),
    );
  return [...new Set(names)].sort(compareText);
}

function asDigits(places: readonly number[]): string {
  const digits = Buffer.alloc((places.at(-1) ?? -1) + 1, '0');
  for (const place of places) digits.write('1', place);
  return digits.toString();
}
