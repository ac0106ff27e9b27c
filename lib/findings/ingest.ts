import { createHash } from 'node:crypto';
import { groupBy } from '../collections.js';
import type { AccountList } from '../companies/accounts-file.js';
import { type Day, dayOf } from '../days.js';
import { claimTable, tableFolder, type Warehouse } from '../engine/catalog.js';
import { NestedParquetFile } from '../engine/parquet/nested-file.js';
import type { TableDefinition } from '../engine/table-definition.js';
import { InputError } from '../errors.js';
import { shortList } from '../wording.js';
import type { FindingSource } from './reading/findings-file.js';
import type { ReadingTally } from './reading/reading-tally.js';
import { readBronzeBatches } from './tables/bronze-batches.js';
import { ARRIVAL_COLUMN, ARRIVAL_PARTITION, bronzeTable } from './tables/bronze.js';

/** A file's name is a hash of its batches, and `withdraw` finds it by working that out again. So this must not change. */
const ROWS_PER_BATCH = 50_000;

export interface Arrival {
  readonly company: string;
  /** For findings that have none of their own. */
  readonly time: Date;
  /** With this, a source that holds another company's account is refused. */
  readonly accounts?: AccountList;
  /** Fewer take less memory. It is for a source that is never read a second time. */
  readonly rowsPerBatch?: number;
}

/** Input holds an account that the accounts file gives to another company. */
export class ForeignAccountError extends InputError {}

/** A source's findings of one format and day of arrival, ready to be stored. */
export interface BronzeObject {
  readonly table: TableDefinition;
  readonly key: string;
  readonly bytes: Uint8Array;
}

type BronzeRow = Record<string, unknown>;

/**
 * Stores one source's findings in the company's bronze tables, and returns the keys written. Nothing is
 * written until the whole source has been read. Findings that no score counts are stored too.
 */
export async function ingest(
  source: FindingSource,
  arrival: Arrival,
  lake: Warehouse,
  tally: ReadingTally,
): Promise<string[]> {
  return storeBronze(await readAsBronze(source, arrival, tally), lake);
}

export async function readAsBronze(
  source: FindingSource,
  arrival: Arrival,
  tally: ReadingTally,
): Promise<BronzeObject[]> {
  const files = new Map<string, BronzeFile>();
  const usualDay = dayOf(arrival.time);
  await readBronzeBatches([source], tally, arrival.rowsPerBatch ?? ROWS_PER_BATCH, (format, rows) => {
    const dayOfRow = ({ [ARRIVAL_COLUMN]: own }: BronzeRow): Day =>
      own instanceof Date ? dayOf(own) : usualDay;
    for (const [day, together] of groupBy(rows, dayOfRow)) {
      const file = files.get(format + day) ?? new BronzeFile(bronzeTable(arrival.company, format), day);
      files.set(format + day, file);
      file.add(together, arrival.time);
    }
  });
  assertOwnAccounts(source.name, tally.accounts, arrival);
  return [...files.values()].map((file) => file.finish());
}

export async function storeBronze(objects: readonly BronzeObject[], lake: Warehouse): Promise<string[]> {
  const tables = new Map(objects.map(({ table }) => [table.name, table]));
  for (const table of tables.values()) await claimTable(lake, table);
  for (const { key, bytes } of objects) await lake.store.write(key, bytes);
  return objects.map(({ key }) => key);
}

function assertOwnAccounts(name: string, found: ReadonlySet<string>, { company, accounts }: Arrival): void {
  const foreign = [...found].sort().flatMap((id) => {
    const owners = accounts?.owners.get(id);
    return owners && !owners.some((owner) => owner === company) ? [`${id} of ${owners.join(' or ')}`] : [];
  });
  if (foreign.length > 0)
    throw new ForeignAccountError(
      `${name} holds findings of another company's account, so nothing was stored for ${company}: ${shortList(foreign)}. Check the company, and the accounts file`,
    );
}

class BronzeFile {
  private readonly parquet: NestedParquetFile;
  private readonly content = createHash('sha256');

  constructor(
    private readonly table: TableDefinition,
    private readonly day: Day,
  ) {
    this.parquet = new NestedParquetFile(table.columns);
  }

  add(rows: readonly BronzeRow[], arrival: Date): void {
    this.content.update(JSON.stringify(rows));
    this.parquet.addRowGroup(rows, { [ARRIVAL_COLUMN]: arrival });
  }

  /** The key comes from the findings and the day, so the same file twice in a day is stored once. */
  finish(): BronzeObject {
    const name = `${this.content.digest('hex').slice(0, 32)}.parquet`;
    const key = `${tableFolder(this.table)}${ARRIVAL_PARTITION}=${this.day}/${name}`;
    return { table: this.table, key, bytes: this.parquet.finish() };
  }
}
