import { unescape } from 'node:querystring';
import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { groupBy } from '../../collections.js';
import { InputError } from '../../errors.js';
import { jsonText } from '../../storage/content/json.js';
import type { InputFile } from '../../storage/input-file.js';
import { type AddedFile, type Metadata, type Protocol, readActions } from './actions.js';

export const DELTA_LOG = '_delta_log/';

const COMMIT = /^(\d{20})\.json$/;
/** In one file, in numbered parts, or under a UUID with its files listed in sidecars. */
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|\.([\da-f-]{36}))?\.(?:parquet|json)$/;

/** A Delta table as of its last commit. Paths are decoded, and relative to the table. */
export interface Snapshot {
  readonly files: ReadonlyMap<string, AddedFile>;
  /** Those that the log still remembers. */
  readonly removed: ReadonlySet<string>;
  readonly metadata: Metadata;
  readonly protocol: Protocol;
}

/** Replays the newest whole checkpoint and every commit after it. `log` has the files by their names in `_delta_log/`. */
export async function replayLog(log: ReadonlyMap<string, InputFile>): Promise<Snapshot> {
  const state = { files: new Map<string, AddedFile>(), removed: new Set<string>() };
  let metadata: Metadata | undefined;
  let protocol: Protocol | undefined;
  const apply = async (name: string): Promise<void> => {
    const file = log.get(name);
    if (file === undefined)
      throw new InputError(`its Delta log lacks ${name}; copy the whole of ${DELTA_LOG}`);
    const actions = await readActions(file);
    const isCommit = COMMIT.test(name);
    // One commit may remove a file and add it again, in either order. A checkpoint's removals are only its memory.
    for (const { remove } of actions) {
      if (remove) state.removed.add(unescape(remove.path));
      if (remove && isCommit) state.files.delete(unescape(remove.path));
    }
    for (const action of actions) {
      if (action.add) state.files.set(unescape(action.add.path), action.add);
      if (action.sidecar) await apply(`_sidecars/${unescape(action.sidecar.path).replace(/.*\//, '')}`);
      metadata = action.metaData ?? metadata;
      protocol = action.protocol ?? protocol;
    }
  };

  const names = [...log.keys()];
  const checkpoint = newestCheckpoint(names);
  for (const name of checkpoint.names) await apply(name);
  const last = names.reduce(
    (most, name) => Math.max(most, Number((COMMIT.exec(name) ?? CHECKPOINT.exec(name))?.[1] ?? 0)),
    await lastCheckpointVersion(log.get('_last_checkpoint')),
  );
  for (let version = checkpoint.version + 1; version <= last; version++)
    await apply(`${String(version).padStart(20, '0')}.json`);
  if (!metadata || !protocol) throw new InputError('its Delta log does not describe a table');
  return { ...state, metadata, protocol };
}

/** The log reaches at least this far, or its end was not copied. The file is only a hint, so it may be unreadable. */
async function lastCheckpointVersion(file: InputFile | undefined): Promise<number> {
  return (
    jsonText.pipe(z.object({ version: z.int() })).safeParse(file && (await text(file.read()))).data
      ?.version ?? 0
  );
}

function newestCheckpoint(names: readonly string[]): { version: number; names: string[] } {
  const identityOf = (name: string): string => CHECKPOINT.exec(name)?.slice(1).join() ?? '';
  const whole = [
    ...groupBy(
      names.filter((name) => CHECKPOINT.test(name)),
      identityOf,
    ),
  ]
    .map(([identity, own]) => ({
      version: Number(identity.split(',')[0]),
      parts: Number(identity.split(',')[1]) || 1,
      names: own,
    }))
    .filter(({ parts, names: own }) => own.length === parts);
  return whole.sort((left, right) => left.version - right.version).at(-1) ?? { version: -1, names: [] };
}
