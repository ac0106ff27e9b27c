import { createHash } from 'node:crypto';
import { z } from 'zod';
import { tableFolder } from '../../engine/catalog.js';
import { InputError, orError } from '../../errors.js';
import { storedFile } from '../../storage/input-file.js';
import { isUrl } from '../../storage/location.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { REJECTED_TABLE } from '../tables/definitions.js';

const HASHED_LENGTH = 2000;

const rowSchema = z.object({ file: z.string(), line_number: z.coerce.number(), line: z.string() });

/** The lines in the `rejected` table, at eight bytes each. */
export class Rejections {
  private constructor(
    /** The names under which they were rejected. */
    readonly files: ReadonlySet<string>,
    private readonly sortedHashes: Float64Array,
  ) {}

  /** Of all local texts, and of those in a bucket that are `wanted`. */
  static async read(lake: ObjectStore, wanted: ReadonlySet<string>): Promise<Rejections> {
    const { parquetRows } = await import('../../engine/parquet/read-rows.js');
    const files = new Set<string>();
    const hashes: number[] = [];
    const add = async (rows: AsyncIterable<readonly unknown[]>): Promise<void> => {
      for await (const group of rows) {
        for (const row of group.flatMap((each) => rowSchema.safeParse(each).data ?? [])) {
          if (isUrl(row.file) && !wanted.has(row.file)) continue;
          files.add(row.file);
          hashes.push(hashOf(row.file, row.line_number, row.line));
        }
      }
    };
    for (const object of await lake.list(tableFolder(REJECTED_TABLE))) {
      if (!object.key.endsWith('.parquet')) continue;
      // A line that cannot be shown to have been rejected counts as stored, so damage here stores nothing twice.
      await orError(
        add(parquetRows(storedFile(lake, object, false), Object.keys(rowSchema.shape))),
        InputError,
      );
    }
    return new Rejections(files, Float64Array.from(hashes).sort());
  }

  has(file: string, number: number, line: string): boolean {
    const hash = hashOf(file, number, line);
    let low = 0;
    let high = this.sortedHashes.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.sortedHashes[middle] ?? Infinity) < hash) low = middle + 1;
      else high = middle;
    }
    return this.sortedHashes[low] === hash;
  }
}

/** A local file may have had another name at the time. */
function hashOf(file: string, number: number, line: string): number {
  const identity = `${isUrl(file) ? file : ''}\n${number}\n${line.slice(0, HASHED_LENGTH)}`;
  return createHash('sha256').update(identity).digest().readUIntBE(0, 6);
}
