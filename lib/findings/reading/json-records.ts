import { InputError } from '../../errors.js';
import {
  DEEPEST_VALUE,
  type ExceededLimit,
  type JsonCursor,
  LARGEST_VALUE_BYTES,
} from '../../storage/content/json-cursor.js';
import { excess, type Found, inList, type Position, search, under } from './envelopes.js';
import { candidateIn } from './records/candidate.js';

/** Takes what one record held. `place` is a function because working it out is slow, and only errors need it. */
export type RecordHandler = (found: readonly Found[], place: () => string) => Promise<void>;

/** Searches a run of JSON values. A value within the limits is parsed whole; a larger one is entered piece by piece. */
export async function readJsonRecords(
  cursor: JsonCursor,
  top: Position,
  handle: RecordHandler,
): Promise<void> {
  while ((await cursor.peek()) !== undefined) await readValue(cursor, top, handle);
}

async function readValue(cursor: JsonCursor, at: Position, handle: RecordHandler): Promise<void> {
  if (at.depth > DEEPEST_VALUE) throw refusal(cursor.place(), 'depth');
  const first = await cursor.peek();
  if (first === '[' && at.table?.depth !== at.depth) {
    for (let more = await cursor.enter('[]'); more; more = await cursor.advance('[]'))
      await readValue(cursor, inList(at), handle);
    return;
  }
  const parsed = await cursor.value();
  if (typeof parsed !== 'string') await handle(search(parsed.value, at), () => cursor.place('value'));
  else if (first === '{') await readLargeObject(cursor, at, handle, parsed);
  else throw refusal(cursor.place(), parsed);
}

/** Its large values are read as they come, and the rest is searched as one object. A finding must not be so large. */
async function readLargeObject(
  cursor: JsonCursor,
  at: Position,
  handle: RecordHandler,
  limit: ExceededLimit,
): Promise<void> {
  const place = cursor.place();
  let rest = new Map<string, unknown>();
  let restLength = 0;
  let hasFound = false;
  const handleInner: RecordHandler = (found, ownPlace) => {
    hasFound ||= found.length > 0;
    return handle(found, ownPlace);
  };
  const holder = (): object => {
    const object = Object.fromEntries(rest);
    if (candidateIn(object)) throw refusal(place, limit);
    return object;
  };
  const searchRest = async (): Promise<void> => {
    const found = search(holder(), at).filter(({ kind }) => kind !== 'other' || !hasFound);
    await handleInner(found, () => place);
    rest = new Map();
    restLength = 0;
  };
  for (let more = await cursor.enter('{}'); more; more = await cursor.advance('{}')) {
    const key = await cursor.key();
    const first = await cursor.peek();
    const parsed = await cursor.value();
    if (typeof parsed !== 'string') {
      rest.set(key, parsed.value);
      restLength += key.length + parsed.length;
      if (restLength > LARGEST_VALUE_BYTES) await searchRest();
    } else if (first === '[' || first === '{') {
      await readValue(cursor, under(at, holder(), key, first === '['), handleInner);
      rest.set(key, []);
    } else throw refusal(place, parsed);
  }
  await searchRest();
}

function refusal(place: string, limit: ExceededLimit): InputError {
  return new InputError(`${place}: ${excess(limit).problem}`);
}
