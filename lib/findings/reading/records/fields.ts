import { z } from 'zod';
import { propertyOf } from '../../../errors.js';

const MOST_REMEMBERED_KEYS = 10_000;
const plainKeys = new Map<string, string>();

/** Separators, what Sentinel puts before and after a name, and an index or `{}` for a list's first item or all of them. */
const DECORATION = /^awssecurityfinding|\[utc\]$|[[._ ]0(?![a-z\d])|[\s._{}[\]-]/g;

/** `AwsAccountId`, `aws_account_id` and `AWS Account ID` are one key. Remembered, since every record repeats them. */
export function normalKey(key: string): string {
  let plain = plainKeys.get(key);
  if (plain === undefined) {
    plain = key.toLowerCase().replace(DECORATION, '');
    if (plainKeys.size < MOST_REMEMBERED_KEYS && key.length < 100) plainKeys.set(key, plain);
  }
  return plain;
}

/** A property under any spelling of its plain key. */
export function propertyInAnyCase(holder: unknown, plain: string): unknown {
  if (typeof holder !== 'object' || holder === null) return undefined;
  const key = Object.keys(holder).find((each) => normalKey(each) === plain);
  return key === undefined ? undefined : propertyOf(holder, key);
}

/**
 * An object with these fields, under any spelling. It may come as JSON text or as a list of pairs.
 * Compiled, since every finding passes through it.
 */
export function record<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  return z.compile(z.preprocess(asObjectWith(shape), z.object(shape)));
}

/** The same inside a record, where it may be missing. */
export function fields<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>> | null | undefined> {
  return z.preprocess(asObjectWith(shape), z.object(shape).nullish()).optional();
}

/** A list, which may come as JSON text. */
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[] | null | undefined> {
  return z.preprocess(fromJsonText, z.array(item).nullish()).optional();
}

/** The first of a list of details. The others may be many, and are not looked at. */
export function firstOf<Item>(item: z.ZodType<Item>): z.ZodType<Item | undefined> {
  return z
    .unknown()
    .optional()
    .transform((value) => {
      const list = fromJsonText(value);
      return Array.isArray(list) ? item.safeParse(list[0]).data : undefined;
    });
}

/** A text field. Null and empty count as missing, so that fallbacks apply to them. */
export const textField = z
  .union(
    [
      z.string(),
      z.number(),
      z.bigint(),
      // How PowerShell writes an enum.
      z.object({ Value: z.string().nullable() }).transform(({ Value }) => Value),
    ],
    { error: 'expected text' },
  )
  .nullish()
  .transform((value) =>
    value === null || value === undefined ? undefined : String(value).toWellFormed() || undefined,
  );

/** A field that no score depends on. One of an unexpected shape is no reason to refuse the finding. */
export const detailField = textField.catch(undefined);

/** Several such texts: a list, its JSON, or `[a, b]` as Athena prints one. Whatever else is there is passed over. */
export const detailsField = z
  .unknown()
  .optional()
  .transform((value): string[] | undefined => {
    const list = fromJsonText(value);
    const items: unknown = typeof list === 'string' ? list.replace(/^\[(.*)\]$/s, '$1').split(',') : list;
    const texts = Array.isArray(items) ? items.filter((item) => typeof item === 'string') : [];
    return texts.length > 0 ? texts.map((text) => text.toWellFormed()) : undefined;
  });

/** JSON has ISO text or epoch milliseconds, in Windows PowerShell as `/Date(…)/`. Parquet has timestamps. */
export const timeField = z
  .union([z.string(), z.date(), z.number(), z.bigint().transform(Number)])
  .nullish()
  .transform((time) => {
    if (time === null || time === undefined) return undefined;
    if (typeof time === 'string' && !time.startsWith('/Date(')) return time.toWellFormed() || undefined;
    const date = new Date(typeof time === 'string' ? parseInt(time.slice('/Date('.length)) : time);
    return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
  });

/** As a bronze row has it. Without a zone it is UTC. */
export const arrivalField = timeField.transform((text, context) => {
  if (text === undefined) return undefined;
  const [, day, clock = '00:00', offset = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+))? ?(?:Z|UTC|([+-]\d\d(?::?\d\d)?))?$/i.exec(text.trim()) ?? [];
  const time = new Date(`${day ?? ''}T${clock}${offset.length === 3 ? `${offset}:00` : offset}`);
  if (!Number.isNaN(time.getTime())) return time;
  context.addIssue('expected a time');
  return z.NEVER;
});

/** An object that may have come as JSON text or as a list of pairs. Anything else stays as it is. */
export function asObject(value: unknown): unknown {
  return fromPairs(fromJsonText(value));
}

function asObjectWith(shape: z.ZodRawShape): (value: unknown) => unknown {
  const keys = new Map(Object.keys(shape).map((key) => [normalKey(key), key]));
  return (value) => respelled(asObject(value), keys);
}

export function fromJsonText(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  try {
    return value === '' ? undefined : JSON.parse(value);
  } catch {
    return value; // The schema says what was expected.
  }
}

/** A map, as Parquet readers print one: `[["a", "b"]]` or `[{"key": "a", "value": "b"}]`, also under `key_value`. */
function fromPairs(value: unknown): unknown {
  const list = Array.isArray(value) ? value : propertyOf(value, 'key_value');
  if (!Array.isArray(list)) return value;
  const pairs = list.map((pair: unknown): readonly unknown[] =>
    Array.isArray(pair) ? pair : [propertyInAnyCase(pair, 'key'), propertyInAnyCase(pair, 'value')],
  );
  if (!pairs.every(([key]) => typeof key === 'string')) return value;
  return Object.fromEntries(pairs.map(([key, item]) => [String(key), item]));
}

/** Copies only an object that needs it. Where it has a key in two spellings, the usual one wins. */
function respelled(value: unknown, keys: ReadonlyMap<string, string>): unknown {
  if (typeof value !== 'object' || value === null) return value;
  let copy: Record<string, unknown> | undefined;
  for (const spelling in value) {
    const key = keys.get(normalKey(spelling));
    if (key === undefined || key === spelling) continue;
    copy ??= { ...value };
    copy[key] ??= propertyOf(value, spelling);
  }
  return copy ?? value;
}
