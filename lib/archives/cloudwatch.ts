import { z } from 'zod';
import { InputError } from '../errors.js';
import { JsonCursor } from '../storage/content/json-cursor.js';
import { asUtf8, decodeText, sampleOf } from '../storage/content/text.js';
import type { Bytes } from '../storage/object-store.js';

const CHUNK_LENGTH = 256 * 1024;

const FIRST_KEY = /^\s*\{\s*"(messageType|owner|log(Group|Stream|Events)|events|searchedLog|next\w*Token)/i;
const FIRST_EVENT =
  /"(log)?events"\s*:\s*\[\s*(\]|\{\s*("(id|eventId|logStreamName|timestamp|ingestionTime)"\s*:\s*("[^"]*"|\d+)\s*,\s*)*"message"\s*:)/i;
/** What a subscription sends to see whether its destination can be reached. */
const CONTROL_MESSAGE = 'CWL CONTROL MESSAGE';
const EXPORT_TIME = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z `;

const messageSchema = z.union([
  z.object({ message: z.string() }).transform(({ message }) => message),
  z.object({ Message: z.string() }).transform(({ Message }) => Message),
]);

/** Whether this starts a subscription's records, or what `filter-log-events` or `get-log-events` printed. */
export function isCloudWatchJson(head: Buffer): boolean {
  const text = sampleOf(head);
  return FIRST_KEY.test(text) && FIRST_EVENT.test(text);
}

/** The events' messages, each on lines of its own. `onPage` hears of each answer of the API. */
export async function* cloudWatchMessages(
  source: Bytes,
  name: string,
  onPage?: (hasNextToken: boolean) => void,
): Bytes {
  const cursor = new JsonCursor(decodeText(source)[Symbol.asyncIterator](), name);
  let text = '';
  while ((await cursor.peek()) !== undefined) {
    for await (const message of messagesOfRecord(cursor, onPage)) {
      if (!message.startsWith(CONTROL_MESSAGE)) text += message.endsWith('\n') ? message : `${message}\n`;
      if (text.length < CHUNK_LENGTH) continue;
      yield Buffer.from(text);
      text = '';
    }
  }
  yield Buffer.from(text);
}

async function* messagesOfRecord(
  cursor: JsonCursor,
  onPage?: (hasNextToken: boolean) => void,
): AsyncIterable<string> {
  const keys = new Set<string>();
  for (let more = await cursor.enter('{}'); more; more = await cursor.advance('{}')) {
    const key = (await cursor.key()).toLowerCase();
    if (key !== 'events' && key !== 'logevents') {
      if (await valueAt(cursor)) keys.add(key);
      continue;
    }
    keys.add(key);
    for (let more = await cursor.enter('[]'); more; more = await cursor.advance('[]')) {
      const message = messageSchema.safeParse(await valueAt(cursor)).data;
      if (message === undefined) throw new InputError(`${cursor.place('value')}: a log event has no message`);
      yield message;
    }
  }
  if (keys.has('events')) onPage?.(keys.has('nexttoken'));
  else if (!keys.has('logevents')) throw cursor.problem('a CloudWatch Logs record has no events');
}

async function valueAt(cursor: JsonCursor): Promise<unknown> {
  const parsed = await cursor.value();
  if (typeof parsed === 'string') throw cursor.problem('a value is too large for CloudWatch Logs');
  return parsed.value;
}

/** Whether this starts what an export task wrote, which puts a time before each message. */
export function isCloudWatchExport(head: Buffer): boolean {
  return new RegExp(`^${EXPORT_TIME}`).test(sampleOf(head));
}

/** Every line keeps its number. */
export async function* withoutExportTimes(source: Bytes): Bytes {
  const time = new RegExp(String.raw`\n${EXPORT_TIME}`, 'g');
  let carried = '\n';
  let skipped = 1;
  const stripped = (text: string): Buffer => Buffer.from(text.replace(time, '\n').slice(skipped), 'latin1');
  for await (const chunk of asUtf8(source)) {
    // Latin-1 keeps every byte, wherever a chunk ends.
    const text = carried + chunk.toString('latin1');
    const lastLine = text.lastIndexOf('\n');
    const end = lastLine !== -1 && text.length - lastLine < 32 ? lastLine : text.length;
    carried = text.slice(end);
    if (end === 0) continue;
    yield stripped(text.slice(0, end));
    skipped = 0;
  }
  yield stripped(carried);
}
