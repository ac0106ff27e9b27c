import type { ControlRow } from '../../scoring/control-row.js';
import type { PackedRows } from './page-data.js';

/** A million rows have only a few thousand distinct controls and results, which is what keeps a page small. */
export async function packRows(batches: AsyncIterable<readonly ControlRow[]>): Promise<PackedRows> {
  const controls = new Dictionary<PackedRows['controls'][number]>();
  const results = new Dictionary<PackedRows['results'][number]>();
  const places: PackedRows['places'] = [];
  for await (const rows of batches) {
    for (const row of rows) {
      let place = places.at(-1);
      if (place?.account !== row.account_id || place.region !== row.region_id) {
        place = { account: row.account_id, region: row.region_id, controls: [], results: [] };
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
  return { controls: controls.values, results: results.values, places };
}

export function unpackRows({ controls, results, places }: PackedRows): ControlRow[] {
  return places.flatMap((place) =>
    place.controls.map((controlIndex, position): ControlRow => {
      const [control, result] = [controls[controlIndex], results[place.results[position] ?? -1]];
      if (!control || !result) throw new Error("The page's data is damaged");
      return {
        account_id: place.account,
        region_id: place.region,
        standard_id: control[0],
        control_id: control[1],
        severity: control[2],
        control_status: result[0],
        active_cnt: result[1],
        failed_cnt: result[2],
        passed_cnt: result[3],
        unknown_cnt: result[4],
        total_cnt: result[5],
      };
    }),
  );
}

class Dictionary<T extends readonly (string | number)[]> {
  readonly values: T[] = [];
  private readonly indexes = new Map<string, number>();

  indexOf(value: T): number {
    const key = value.join('\0');
    let index = this.indexes.get(key);
    if (index === undefined) {
      index = this.values.push(value) - 1;
      this.indexes.set(key, index);
    }
    return index;
  }
}
