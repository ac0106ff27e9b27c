import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { groupBy } from '../../collections.js';
import { DEEPEST_VALUE, type ExceededLimit, limitExceededBy } from '../../storage/content/json-cursor.js';
import { jsonText } from '../../storage/content/json.js';
import { type Candidate, candidateIn } from './records/candidate.js';
import { normalKey, propertyInAnyCase } from './records/fields.js';
import { isFindingColumn, parseFinding } from './records/parse-finding.js';

export const MOST_KEYS_DOWN = 12;

const PAGE_KEY = 'findings';
const EVENT_KEY = 'detail';
/** Under which a table has its rows, as lists of cells. The second is pandas'. */
const TABLE_KEYS = ['rows', 'data'];
/** The API's, Steampipe's, a Lambda event's, SQS's, Windows PowerShell's, and CloudWatch Logs' among other values. */
const LIST_KEYS = [PAGE_KEY, 'rows', 'records', 'messages', 'value', 'events', 'logevents'];
/** Of an EventBridge event, an SNS or CloudWatch Logs message, an SQS message, and SNS in a Lambda event. */
const PAYLOAD_KEYS = [EVENT_KEY, 'message', 'body', 'sns'];

/** A text without one of these keys holds no whole finding, and is not parsed. */
export const FINDING_KEY_IN_TEXT = /(product_?(arn|name)|finding_?info[\w.]*)\\*["']+\s*:/i;

/** JSON that was cut off before any of those has one of these, in whichever order its keys are. */
const EARLY_KEY_IN_TEXT =
  /^\{\s*"Action"\s*:\s*\{|"(findings|schema_?version|aws_?account_?id|compliance|class_?uid|activity_?id)\\*"\s*:/i;
const BRACKETED = /^\s*(\{|\[\s*[{"])/;

const columnsSchema = z.array(
  z.union([z.string(), z.object({ name: z.string() }).transform(({ name }) => name)]),
);

/** Where in a record the search is. */
export interface Position {
  readonly depth: number;
  readonly keys: readonly string[];
  /** How many keys down it is from AWS's own wrappers. In those, a finding need not be whole to be taken for one. */
  readonly keysDown: number;
  readonly eventTime?: string;
  /** Hears of each page of the API's answer. An event's list of findings is none. */
  readonly onPage?: (hasNextToken: boolean) => void;
  /** The names of the cells, if the lists at this depth are a table's rows. */
  readonly table?: { readonly depth: number; readonly columns: readonly string[] };
}

export const TOP: Position = { depth: 0, keys: [], keysDown: 0 };

export type Found =
  | { readonly kind: 'finding'; readonly candidate: Candidate; readonly at: Position }
  | { readonly kind: 'other'; readonly value: unknown }
  | { readonly kind: 'damage'; readonly problem: string; readonly text: string };

/** The findings in a value of any shape: itself, or those under its keys, in its lists and in its JSON texts. */
export function search(value: unknown, at: Position): Found[] {
  if (at.depth > 2 * DEEPEST_VALUE) return [excess('depth')];
  if (typeof value === 'string') return searchText(value, at);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return nothingIn(value, at);
  if (!Array.isArray(value)) return searchObject(value, at);
  if (at.table?.depth !== at.depth) return value.flatMap((item) => search(item, inList(at)));
  const cells = at.table.columns.map((name, index): [string, unknown] => [name, value[index]]);
  return searchObject(Object.fromEntries(cells), at);
}

export function inList(at: Position): Position {
  return { ...at, depth: at.depth + 1 };
}

/** The position of `holder`'s value under `key`. */
export function under(at: Position, holder: object, key: string, isList: boolean): Position {
  const name = normalKey(key);
  const isWrapper =
    at.keysDown === 0 && (PAYLOAD_KEYS.includes(name) || (isList && LIST_KEYS.includes(name)));
  const time = name === EVENT_KEY && propertyInAnyCase(holder, 'time');
  const names =
    TABLE_KEYS.includes(name) &&
    (propertyInAnyCase(holder, 'columns') ?? propertyInAnyCase(holder, 'fields'));
  const columns = names ? columnsSchema.safeParse(names).data : undefined;
  return {
    depth: at.depth + 1,
    keys: [...at.keys, key],
    keysDown: isWrapper ? 0 : at.keysDown + 1,
    eventTime: typeof time === 'string' ? time.toWellFormed() : at.eventTime,
    onPage: isWrapper && name !== EVENT_KEY ? at.onPage : undefined,
    table: columns && { depth: at.depth + 2, columns },
  };
}

export function excess(limit: ExceededLimit): Found & { kind: 'damage' } {
  const what = limit === 'size' ? 'is larger than 10 MB' : `is nested more than ${DEEPEST_VALUE} deep`;
  return { kind: 'damage', problem: `a finding ${what}, or a value that may hold one`, text: '' };
}

function searchObject(value: object, at: Position): Found[] {
  const candidate = candidateIn(value);
  const itself: Found[] = candidate ? [{ kind: 'finding', candidate, at }] : [];
  if (candidate?.form === 'plain') return itself;
  if (candidate?.id !== undefined) return originalIn(value, candidate.id, at) ?? itself;

  if (Array.isArray(propertyInAnyCase(value, PAGE_KEY)))
    at.onPage?.(Boolean(propertyInAnyCase(value, 'nexttoken')));
  const inside = propertiesOf(value).flatMap(([key, item]) => {
    const position = under(at, value, key, Array.isArray(item));
    return item === null ? [] : { position, found: search(item, position) };
  });
  const fruitful = inside
    .map(({ found }) => found)
    .filter((found) => found.some(({ kind }) => kind !== 'other'));
  if (fruitful.length > 0) return withoutCopies(fruitful);
  if (at.keysDown > 0) return [];
  const wrapper = inside.find(({ position }) => position.keysDown === 0);
  return itself.length > 0 ? itself : (wrapper?.found ?? nothingIn(value, at));
}

/** Keys such as `detail.findings{}.Id`, which flattening leaves, are gathered under their first part. */
function propertiesOf(value: object): [string, unknown][] {
  const entries: [string, unknown][] = Object.entries(value);
  const dotted = groupBy(
    entries.filter(([key]) => key.includes('.')),
    ([key]) => key.slice(0, key.indexOf('.')),
  );
  return [
    ...entries.filter(([key]) => !key.includes('.')),
    ...[...dotted].map(([first, own]): [string, unknown] => [
      first,
      Object.fromEntries(own.map(([key, item]) => [key.slice(first.length + 1), item])),
    ]),
  ];
}

/** A row may carry the finding that it was made from, which has more. Any other finding in it is only mentioned. */
function originalIn(row: object, id: string, at: Position): Found[] | undefined {
  const ids = id.trim().split('\n');
  const found = Object.entries(row).map(([key, item]: [string, unknown]): Found[] => {
    const limit = typeof item === 'string' && limitExceededBy(item);
    if (limit) return [excess(limit)];
    const position = { ...under(at, row, key, false), keysDown: at.keysDown + 1, onPage: undefined };
    return (isFindingColumn(key) ? [] : search(item, position)).filter((each) =>
      each.kind === 'finding'
        ? each.candidate.form === 'plain' && ids.includes(each.candidate.id ?? '')
        : each.kind === 'damage' && ids.some((own) => each.text.includes(own)),
    );
  });
  return found.some((own) => own.length > 0) ? withoutCopies(found) : undefined;
}

function searchText(text: string, at: Position): Found[] {
  const isMessage = at.keysDown === 0 && /^\s*[{[]/.test(text);
  const mayHaveFindings = FINDING_KEY_IN_TEXT.test(text) || EARLY_KEY_IN_TEXT.test(text);
  if (!isMessage && !mayHaveFindings) return nothingIn(text, at);
  // A collector may have put a time or a host before the JSON, and a program some words after it.
  const braced = BRACKETED.test(text) ? text : text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1);
  for (const json of new Set([text, braced])) {
    const limit = limitExceededBy(json);
    if (limit) return [excess(limit)];
    const parsed = jsonText.safeParse(json);
    if (parsed.success) return search(parsed.data, { ...at, depth: at.depth + 1, table: undefined });
  }
  const wasFindings =
    (isMessage && /finding|product_?arn/i.test(text)) || (mayHaveFindings && /\{\s*["']/.test(text));
  const problem = `the JSON inside ${isMessage ? 'a message' : at.keys.join('.')} is malformed or cut off`;
  return wasFindings ? [{ kind: 'damage', problem, text }] : nothingIn(text, at);
}

function nothingIn(value: unknown, { keysDown }: Position): Found[] {
  return keysDown === 0 ? [{ kind: 'other', value }] : [];
}

/** A SIEM often keeps one finding under several keys of a record: as it came, parsed, or cut short. */
function withoutCopies(byKey: readonly Found[][]): Found[] {
  if (byKey.length === 1) return byKey.flat();
  const all = byKey.flatMap((own, key) => own.map((found) => ({ key, found })));
  const candidates = all.flatMap(({ key, found }) =>
    found.kind === 'finding' ? { key, ...found.candidate } : [],
  );
  const byId = groupBy(candidates, ({ id }) => id);
  const isPlainElsewhere = (id: string, key: number): boolean =>
    byId.get(id)?.some((other) => other.key !== key && other.form === 'plain') ?? false;
  const isCopy = ({ key, found }: (typeof all)[number]): boolean => {
    if (found.kind === 'damage') {
      const isCutBeforeId = found.text !== '' && !FINDING_KEY_IN_TEXT.test(found.text);
      return candidates.some(
        ({ id }) => id && (isCutBeforeId || found.text.includes(id)) && isPlainElsewhere(id, key),
      );
    }
    if (found.kind === 'other' || found.candidate.id === undefined) return false;
    const { candidate } = found;
    if (candidate.form === 'flat' && found.candidate.id.split('\n').every((id) => isPlainElsewhere(id, key)))
      return true;
    return (byId.get(candidate.id) ?? []).some(
      (other) =>
        other.key < key &&
        (other.form !== 'flat' || candidate.form === 'flat') &&
        saysTheSame(other, candidate),
    );
  };
  return all.filter((each) => !isCopy(each)).map(({ found }) => found);
}

function saysTheSame(...both: [Candidate, Candidate]): boolean {
  try {
    const [left, right] = both.map((each) => parseFinding(each, String));
    return isDeepStrictEqual(left, right);
  } catch {
    return false; // It is parsed again where its place is known.
  }
}
