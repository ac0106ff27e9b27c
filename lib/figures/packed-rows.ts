import { copyToKeep } from '../collections.js';
import { type ControlRow, controlRow } from '../scoring/control-row.js';
import { Dictionary, entryAt } from './dictionary.js';
import type { PackedRows } from './page-data.js';

/** A million rows have only a few thousand distinct controls and results, which is what keeps a page small. */
export class RowPacker {
  private readonly controls = new Dictionary<PackedRows['controls'][number]>();
  private readonly results = new Dictionary<PackedRows['results'][number]>();
  private readonly places: PackedRows['places'] = [];

  get packed(): PackedRows {
    return { controls: this.controls.values, results: this.results.values, places: this.places };
  }

  add(rows: readonly ControlRow[]): void {
    const { controls, results, places } = this;
    for (const row of rows) {
      let place = places.at(-1);
      if (place?.account !== row.account_id || place.region !== row.region_id) {
        place = copyToKeep({ account: row.account_id, region: row.region_id, controls: [], results: [] });
        places.push(place);
      }
      place.controls.push(controls.indexOf([row.standard_id, row.control_id, row.severity]));
      place.results.push(
        results.indexOf([
          row.control_status,
          row.active_cnt,
          row.failed_cnt,
          row.passed_cnt,
          row.unknown_cnt,
          row.total_cnt,
        ]),
      );
    }
  }
}

export function unpackRows({ controls, results, places }: PackedRows): ControlRow[] {
  return places.flatMap((place) =>
    place.controls.map((index, position) => {
      const [standard, ...control] = entryAt(controls, index);
      return controlRow(place.account, place.region, standard, [
        ...control,
        ...entryAt(results, place.results[position]),
      ]);
    }),
  );
}
