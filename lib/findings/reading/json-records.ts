import { InputError, propertyOf } from '../../errors.js';
import { DEEPEST_VALUE, type Excess, type JsonCursor, LARGEST_VALUE_BYTES } from './json-cursor.js';

/** `place` is a function because working it out is slow, and only errors need it. */
export type RecordHandler = (record: unknown, place: () => string) => Promise<void> | void;

const LIST_KEYS = ['Findings', 'findings'];
const EVENT_KEY = 'detail';

/**
 * Hands over each record of a run of JSON values, from inside any arrays, `{"Findings": […]}` and
 * EventBridge events. A value within the limits is parsed whole; a larger one is entered piece by piece.
 */
export async function readJsonRecords(cursor: JsonCursor, handle: RecordHandler): Promise<void> {
  while ((await cursor.peek()) !== undefined) await readValue(cursor, handle, 0);
}

async function readValue(cursor: JsonCursor, handle: RecordHandler, depth: number): Promise<void> {
  if (depth > DEEPEST_VALUE) throw refusal(cursor.place(), 'depth');
  const first = await cursor.peek();
  if (first === '[') {
    await readItems(cursor, '[]', () => readValue(cursor, handle, depth + 1));
    return;
  }
  const parsed = await cursor.value();
  if (typeof parsed === 'string') {
    const place = cursor.place();
    const isWrapper = first === '{' && (await readLargeWrapper(cursor, handle, depth, place));
    if (!isWrapper) throw refusal(place, parsed);
    return;
  }
  const records = unwrap(parsed.value);
  for (const [index, record] of records.entries()) {
    await handle(record, () => cursor.place('value') + (records.length > 1 ? `, finding ${index + 1}` : ''));
  }
}

/** Returns false if the object held no list of findings, which makes it a finding itself. */
async function readLargeWrapper(
  cursor: JsonCursor,
  handle: RecordHandler,
  depth: number,
  place: string,
): Promise<boolean> {
  if (depth > DEEPEST_VALUE) throw refusal(place, 'depth');
  const seen = { list: false, otherLength: 0 };
  const skipValue = async (): Promise<unknown> => {
    const parsed = await cursor.value();
    if (typeof parsed === 'string') throw refusal(place, parsed);
    seen.otherLength += parsed.length;
    if (seen.otherLength > LARGEST_VALUE_BYTES) throw refusal(place, 'size');
    return parsed.value;
  };
  await readItems(cursor, '{}', async () => {
    const key = await skipValue();
    if (typeof key !== 'string') throw cursor.problem('malformed JSON: expected a property name');
    await cursor.expect(':');
    const next = await cursor.peek();
    if (LIST_KEYS.includes(key) && next === '[') {
      seen.list = true;
      await readValue(cursor, handle, depth + 1);
    } else if (key === EVENT_KEY && next === '{') {
      if (await readLargeWrapper(cursor, handle, depth + 1, place)) seen.list = true;
    } else {
      await skipValue();
    }
  });
  return seen.list;
}

async function readItems(
  cursor: JsonCursor,
  brackets: '[]' | '{}',
  readItem: () => Promise<void>,
): Promise<void> {
  const [open, close] = [brackets.charAt(0), brackets.charAt(1)];
  await cursor.expect(open);
  if (await cursor.accept(close)) return;
  do {
    if ((await cursor.peek()) === undefined) break;
    await readItem();
  } while (await cursor.accept(','));
  await cursor.expect(close, `"," or "${close}"`);
}

function unwrap(value: unknown): unknown[] {
  if (Array.isArray(value)) return value.flatMap(unwrap);
  for (const holder of [value, propertyOf(value, EVENT_KEY)]) {
    for (const key of LIST_KEYS) {
      const list = propertyOf(holder, key);
      if (Array.isArray(list)) return unwrap(list);
    }
  }
  return [value];
}

function refusal(place: string, excess: Excess): InputError {
  const what = excess === 'size' ? 'is larger than 10 MB' : `is nested more than ${DEEPEST_VALUE} deep`;
  return new InputError(`${place}: a finding ${what}`);
}
