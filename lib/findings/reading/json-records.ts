import { InputError } from '../../errors.js';
import {
  DEEPEST_VALUE,
  type ExceededLimit,
  type JsonCursor,
  LARGEST_VALUE_BYTES,
} from '../../storage/content/json-cursor.js';
import { normalKey, propertyInAnyCase } from './records/fields.js';
import { formatOf } from './records/parse-finding.js';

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

const PAGE_KEY = 'findings';
const TOKEN_KEY = 'nexttoken';
const EVENT_KEY = 'detail';
/** The API's, Steampipe's, a Lambda event's, SQS's, Windows PowerShell's, and CloudWatch Logs' among other values. */
const LIST_KEYS = [PAGE_KEY, 'rows', 'records', 'messages', 'value', 'events', 'logevents'];
/** Of an EventBridge event, an SNS or CloudWatch Logs message, an SQS message, and SNS in a Lambda event. */
const PAYLOAD_KEYS = [EVENT_KEY, 'message', 'body', 'sns'];

/**
 * Hands over each record of a run of JSON values, from inside any arrays, lists of findings, events and
 * messages. A value within the limits is parsed whole; a larger one is entered piece by piece.
 */
export async function readJsonRecords(cursor: JsonCursor, sink: RecordSink): Promise<void> {
  while ((await cursor.peek()) !== undefined) await readValue(cursor, sink, 0);
}

async function readValue(cursor: JsonCursor, sink: RecordSink, depth: number): Promise<void> {
  if (depth > DEEPEST_VALUE) throw refusal(cursor.place(), 'depth');
  const first = await cursor.peek();
  if (first === '[') {
    for (let more = await cursor.enter('[]'); more; more = await cursor.advance('[]'))
      await readValue(cursor, sink, depth + 1);
    return;
  }
  const parsed = await cursor.value();
  if (typeof parsed === 'string') {
    const place = cursor.place();
    const isWrapper = first === '{' && (await readLargeWrapper(cursor, sink, depth, place));
    if (!isWrapper) throw refusal(place, parsed);
    return;
  }
  const records = unwrap(parsed.value, { sink, cursor, depth });
  for (const [index, { record, eventTime }] of records.entries()) {
    const place = (): string => cursor.place('value') + (records.length > 1 ? `, finding ${index + 1}` : '');
    await sink.record(record, place, eventTime);
  }
}

/** Returns false if the object held no list of records, which makes it a finding itself. */
async function readLargeWrapper(
  cursor: JsonCursor,
  sink: RecordSink,
  depth: number,
  place: string,
): Promise<boolean> {
  if (depth > DEEPEST_VALUE) throw refusal(place, 'depth');
  const seen = new Set<string>();
  let otherLength = 0;
  for (let more = await cursor.enter('{}'); more; more = await cursor.advance('{}')) {
    const key = normalKey(await cursor.key());
    const next = await cursor.peek();
    if (LIST_KEYS.includes(key) && next === '[') {
      seen.add(key);
      await readValue(cursor, sink, depth + 1);
    } else if (key === EVENT_KEY && next === '{') {
      if (await readLargeWrapper(cursor, withoutPages(sink), depth + 1, place)) seen.add(key);
    } else {
      const parsed = await cursor.value();
      if (typeof parsed === 'string') throw refusal(place, parsed);
      otherLength += key.length + parsed.length;
      if (otherLength > LARGEST_VALUE_BYTES) throw refusal(place, 'size');
      if (key === TOKEN_KEY && Boolean(parsed.value)) seen.add(key);
    }
  }
  const hasNextToken = seen.delete(TOKEN_KEY);
  if (seen.has(PAGE_KEY)) sink.page(hasNextToken);
  return seen.size > 0;
}

interface Surroundings {
  readonly sink: RecordSink;
  readonly cursor: JsonCursor;
  readonly depth: number;
  readonly eventTime?: string;
}

function unwrap(value: unknown, around: Surroundings): { record: unknown; eventTime?: string }[] {
  const { sink, cursor, depth, eventTime } = around;
  if (formatOf(value) !== undefined) return [{ record: value, eventTime }];
  if (depth > 2 * DEEPEST_VALUE) throw refusal(cursor.place('value'), 'depth');
  const inside = { ...around, depth: depth + 1 };
  if (Array.isArray(value)) return value.flatMap((item) => unwrap(item, inside));
  const quoted = typeof value === 'string' ? payloadOf(value, cursor) : undefined;
  if (quoted !== undefined) return unwrap(quoted, inside);

  for (const key of LIST_KEYS) {
    const list = propertyInAnyCase(value, key);
    if (!Array.isArray(list)) continue;
    if (key === PAGE_KEY) sink.page(Boolean(propertyInAnyCase(value, TOKEN_KEY)));
    return unwrap(list, inside);
  }
  for (const key of PAYLOAD_KEYS) {
    const payload = payloadOf(propertyInAnyCase(value, key), cursor);
    if (payload === undefined) continue;
    if (key !== EVENT_KEY) return unwrap(payload, inside);
    const time = propertyInAnyCase(value, 'time');
    const ownTime = typeof time === 'string' ? time.toWellFormed() : eventTime;
    return unwrap(payload, { ...inside, sink: withoutPages(sink), eventTime: ownTime });
  }
  return [{ record: value, eventTime }];
}

/** Undefined for a message that is about something else, such as SNS's request to confirm a subscription. */
function payloadOf(payload: unknown, cursor: JsonCursor): unknown {
  if (typeof payload === 'object') return payload ?? undefined;
  if (typeof payload !== 'string' || !/^\s*[{[]/.test(payload)) return undefined;
  try {
    return JSON.parse(payload);
  } catch {
    if (!/finding|product_?arn/i.test(payload)) return undefined;
    throw new InputError(`${cursor.place('value')}: the JSON inside a message is malformed or cut off`);
  }
}

/** An event's list of findings is no page of an export. */
function withoutPages({ record }: RecordSink): RecordSink {
  return { record, page: () => undefined };
}

function refusal(place: string, excess: ExceededLimit): InputError {
  const what = excess === 'size' ? 'is larger than 10 MB' : `is nested more than ${DEEPEST_VALUE} deep`;
  return new InputError(`${place}: a finding ${what}`);
}
