import { z } from 'zod';
import { findingsFile, type FindingSource } from '../findings/reading/findings-file.js';
import { SecurityHub } from '../findings/security-hub.js';
import { findJson, writeJson } from '../storage/content/json.js';
import { gzip } from '../storage/content/streams.js';
import type { ObjectStore } from '../storage/object-store.js';

const checkpointSchema = z.object({ version: z.literal(1), pieces: z.int(), token: z.string().optional() });

/** Where a pull keeps what it has read, while it takes more than one invocation. */
export interface Staging {
  readonly store: ObjectStore;
  /** This pull's own folder. */
  readonly prefix: string;
  /** When to stop asking for pages, in epoch milliseconds. */
  readonly deadline: number;
}

/**
 * Goes on with a pull until its deadline, and returns all of its findings once the last page has come. Nothing
 * reaches bronze before that: a part of a company's findings would be scored as if it were the whole.
 */
export async function continuePull(
  hub: SecurityHub,
  { store, prefix, deadline }: Staging,
): Promise<FindingSource | undefined> {
  const checkpointKey = `${prefix}checkpoint.json`;
  const pieceKey = (index: number): string => `${prefix}${index}.jsonl.gz`;
  let { pieces, token } = (await findJson(store, checkpointKey, checkpointSchema)) ?? {
    pieces: 0,
    token: undefined,
  };

  async function* lines(): AsyncIterable<string> {
    for await (const { findings, nextToken } of hub.findingsPages('all', token)) {
      token = nextToken;
      yield `${JSON.stringify(findings)}\n`;
      if (Date.now() >= deadline) return;
    }
  }
  if (pieces === 0 || token !== undefined) {
    await store.write(pieceKey(pieces), gzip(lines()));
    const checkpoint = { version: 1, pieces: ++pieces, token };
    await writeJson(store, checkpointKey, checkpoint);
    // Storing a large pull gets a whole turn of its own.
    if (token !== undefined || pieces > 1) return undefined;
  }
  return {
    name: store.url(prefix),
    async read(handle, tally): Promise<void> {
      for (const key of Array.from({ length: pieces }, (_, index) => pieceKey(index)))
        await findingsFile({ name: store.url(key), isNamed: true, read: () => store.read(key) }).read(
          handle,
          tally,
        );
    },
  };
}
