import { InputError, propertyOf } from '../../errors.js';
import { DEEPEST_VALUE, type Excess, type JsonCursor, LARGEST_VALUE_BYTES } from '../../storage/content/json-cursor.js';

/** `place` is a function because working it out is slow, and only errors need it. */
export type RecordHandler = (
  record: unknown,
  place: () => string,
  eventTime?: string,
) => Promise<void> | void;

export interface RecordSink {
  readonly record: RecordHandler;
  /** Called for each page of the API's answer. */
  page(hasNextToken: boolean): void;
}

const LIST_KEYS = ['Findings', 'findings'];
const TOKEN_KEYS = ['NextToken', 'nextToken'];
const EVENT_KEY = 'detail';

/**
 * Hands over each record of a run of JSON values, from inside any arrays, `{"Findings": […]}` and
 * EventBridge events. A value within the limits is parsed whole; a larger one is entered piece by piece.
 */
export async function readJsonRecords(cursor: JsonCursor, sink: RecordSink): Promise<void> {
  while ((await cursor.peek()) !== undefined) await readValue(cursor, sink, 0);
}

async function readValue(cursor: JsonCursor, sink: RecordSink, depth: number): Promise<void> {
  if (depth > DEEPEST_VALUE) throw refusal(cursor.place(), 'depth');
  const first = await cursor.peek();
  if (first === '[') {
    await readItems(cursor, '[]', () => readValue(cursor, sink, depth + 1));
    return;
  }
  const parsed = await cursor.value();
  if (typeof parsed === 'string') {
    const place = cursor.place();
    const isWrapper = first === '{' && (await readLargeWrapper(cursor, sink, depth, place));
    if (!isWrapper) throw refusal(place, parsed);
    return;
  }
  const records = unwrap(parsed.value, sink);
  for (const [index, { record, eventTime }] of records.entries()) {
    const place = (): string => cursor.place('value') + (records.length > 1 ? `, finding ${index + 1}` : '');
    await sink.record(record, place, eventTime);
  }
}

/** Returns false if the object held no list of findings, which makes it a finding itself. */
async function readLargeWrapper(
  cursor: JsonCursor,
  sink: RecordSink,
  depth: number,
  place: string,
): Promise<boolean> {
  if (depth > DEEPEST_VALUE) throw refusal(place, 'depth');
  const seen = { list: false, event: false, token: false, otherLength: 0 };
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
      await readValue(cursor, sink, depth + 1);
    } else if (key === EVENT_KEY && next === '{') {
      const inEvent = { record: sink.record, page: (): void => undefined };
      if (await readLargeWrapper(cursor, inEvent, depth + 1, place)) seen.event = true;
    } else if ((await skipValue()) && TOKEN_KEYS.includes(key)) {
      seen.token = true;
    }
  });
  if (seen.list) sink.page(seen.token);
  return seen.list || seen.event;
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

function unwrap(
  value: unknown,
  sink: RecordSink,
  eventTime?: string,
): { record: unknown; eventTime?: string }[] {
  if (Array.isArray(value)) return value.flatMap((item) => unwrap(item, sink, eventTime));
  const page = listIn(value);
  if (page) {
    sink.page(TOKEN_KEYS.some((key) => Boolean(propertyOf(value, key))));
    return unwrap(page, sink, eventTime);
  }
  const event = listIn(propertyOf(value, EVENT_KEY));
  if (event === undefined) return [{ record: value, eventTime }];
  const time = propertyOf(value, 'time');
  return unwrap(event, sink, typeof time === 'string' ? time.toWellFormed() : eventTime);
}

function listIn(holder: unknown): unknown[] | undefined {
  return LIST_KEYS.map((key) => propertyOf(holder, key)).find((list) => Array.isArray(list));
}

function refusal(place: string, excess: Excess): InputError {
  const what = excess === 'size' ? 'is larger than 10 MB' : `is nested more than ${DEEPEST_VALUE} deep`;
  return new InputError(`${place}: a finding ${what}`);
}
