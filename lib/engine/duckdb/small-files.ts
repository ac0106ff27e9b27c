import { createHash } from 'node:crypto';
import { parquetMetadata } from 'hyparquet';
import { peek } from '../../storage/content/streams.js';
import type { DataFile } from '../data-files.js';

/** Says whose a row is, in a pooled query. */
export const CALLER_COLUMN = 'hubscore_caller';

const MOST_FILES = 64;
const MOST_BYTES = 2 * 1024 * 1024;
const MOST_ROWS = 10_000;

export interface SmallFiles {
  /** The same for two tables only if they have the same schema and partition keys. */
  readonly shape: string;
  readonly rows: number;
}

/** Undefined unless these are few small Parquet files of one schema, whose rows and names are the table's. */
export async function asSmallFiles(files: readonly DataFile[]): Promise<SmallFiles | undefined> {
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (files.length > MOST_FILES || bytes > MOST_BYTES || files.some(({ layout }) => layout)) return undefined;
  const shapes = new Set<string>();
  let rows = 0;
  for (const file of files) {
    // DuckDB says what is wrong with a file, once it is asked about that file alone.
    const footer = await footerOf(file).catch(() => undefined);
    if (footer === undefined) return undefined;
    shapes.add(JSON.stringify([footer.schema, [...file.partitionValues.keys()]]));
    rows += Number(footer.num_rows);
  }
  const [shape = ''] = shapes;
  // A file that had that column could pass its rows off as another caller's.
  if (shapes.size > 1 || rows > MOST_ROWS || shape.toLowerCase().includes(CALLER_COLUMN)) return undefined;
  return { shape: createHash('sha256').update(shape).digest('hex'), rows };
}

async function footerOf(file: DataFile): Promise<ReturnType<typeof parquetMetadata>> {
  const { head, close } = await peek(file.read(), file.size);
  await close();
  return parquetMetadata(new Uint8Array(head).buffer);
}
