import { deserialize, serialize } from 'node:v8';
import { deflateSync, inflateSync } from 'node:zlib';
import type { Batches } from '../../changes/pair-resources.js';
import { copyToKeep, groupBy } from '../../collections.js';

/**
 * Reads a table once, and keeps each account's rows packed. So a hundred teams cost about as much as one company,
 * and a million rows take a few megabytes.
 */
export class RowsByAccount<Row extends { readonly account_id: string }> {
  private packed?: Promise<(readonly [account: string, rows: Buffer])[]>;

  constructor(private readonly read: () => Batches<Row>) {}

  /** In the table's order. */
  async *of(accounts: ReadonlySet<string>): AsyncIterable<Row[]> {
    for (const [account, rows] of await (this.packed ??= this.pack()))
      if (accounts.has(account)) yield deserialize(inflateSync(rows));
  }

  private async pack(): Promise<(readonly [string, Buffer])[]> {
    const packed: (readonly [string, Buffer])[] = [];
    for await (const rows of this.read())
      for (const [account, own] of groupBy(rows, (row) => row.account_id))
        // A copy, since zlib hands over a view of a larger block.
        packed.push([copyToKeep(account), Buffer.from(deflateSync(serialize(own), { level: 1 }))]);
    return packed;
  }
}
