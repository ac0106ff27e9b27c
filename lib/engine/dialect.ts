import { literal } from './sql.js';

/** What Athena and DuckDB spell differently. Arguments and results are SQL, unless named otherwise. */
export interface Dialect {
  /** Strips spaces, tabs and line ends, and a byte-order mark at the start. */
  trim(text: string): string;
  matches(text: string, pattern: string): string;
  /** ISO 8601 text as a timestamp, or null. Text without an offset is UTC. */
  parseTime(text: string): string;
  /** A value that sorts as the timestamp does, with null before every time. */
  timeOrder(time: string): string;
  /** Such a value as whole seconds since 1970. */
  seconds(order: string): string;
  /** The MD5 of a text's UTF-8, in hexadecimal digits of either case. */
  md5(text: string): string;
  /** A list's element or a map's value, or null if there is none. */
  element(collection: string, key: string): string;
  /** `path` is as in `$[0].Id`. */
  jsonField(json: string, path: string): string;
  /** The same for a value of any shape, as JSON text. */
  jsonPart(json: string, path: string): string;
  /** A list of texts as JSON text. */
  jsonOf(list: string): string;
  /** The values as the text of a JSON array. */
  jsonArray(values: readonly string[]): string;
  /** Aggregates a group's texts in any order, with commas between them. */
  joinTexts(text: string): string;
  mapList(list: string, each: (item: string) => string): string;
  filterList(list: string, keep: (item: string) => string): string;
}

const BLANKS = ["' '", 'chr(9)', 'chr(10)', 'chr(13)'];
const ALL_BLANKS = BLANKS.join(' || ');
const BYTE_ORDER_MARK = 0xfeff;

function trim(text: string): string {
  return `rtrim(ltrim(${text}, ${ALL_BLANKS} || chr(${BYTE_ORDER_MARK})), ${ALL_BLANKS})`;
}

/** Groups: year, month, day, hour, minute, second, fraction, offset. Other text matches with all of them empty. */
const ISO_TIME = String.raw`(?s)^(?:\s*(\d{4})-?(\d\d)-?(\d\d)(?:[Tt ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d{1,6})\d*)?)?\s?(?:[Zz]|UTC|([+-]\d\d(?::?\d\d)?))?)?\s*|.*)$`;

/** Rewrites any ISO 8601 form to the one that both engines cast, with zeros for the parts that it lacks. */
function plainTime(text: string, groupSign: '$' | '\\'): string {
  const layout = '#1-#2-#3 #4:#5:#6.#7_#8'.replaceAll('#', () => groupSign);
  const laidOut = `regexp_replace(${text}, ${literal(ISO_TIME)}, ${literal(layout)})`;
  return `replace(replace(replace(${laidOut}, ' ::', ' 00:00:'), ':.', ':00.'), '_', '0')`;
}

/** The form that nearly every time has, and that needs no rewriting. */
function isUsualTime(text: string): string {
  return `(${text} LIKE '____-__-__T__:__:__.___Z' OR ${text} LIKE '____-__-__T__:__:__Z')`;
}

export const athenaDialect: Dialect = {
  trim,
  matches: (text, pattern) => `regexp_like(${text}, ${pattern})`,
  parseTime: (text) =>
    `try_cast(CASE WHEN ${isUsualTime(text)} THEN replace(${text}, 'T', ' ') ELSE ${plainTime(text, '$')} END AS timestamp(6) with time zone)`,
  timeOrder: (time) =>
    `coalesce(CAST(${time} AS timestamp(6) with time zone), TIMESTAMP '0001-01-01 00:00:00 UTC')`,
  seconds: (order) => `CAST(floor(to_unixtime(${order})) AS bigint)`,
  md5: (text) => `to_hex(md5(to_utf8(${text})))`,
  element: (collection, key) => `element_at(${collection}, ${key})`,
  jsonField: (json, path) => `json_extract_scalar(${json}, ${literal(path)})`,
  jsonPart: (json, path) => `json_format(json_extract(${json}, ${literal(path)}))`,
  jsonOf: (list) => `json_format(CAST(${list} AS JSON))`,
  jsonArray: (values) =>
    `json_format(CAST(ARRAY[${values.map((value) => `CAST(${value} AS JSON)`).join(', ')}] AS JSON))`,
  joinTexts: (text) => `array_join(array_agg(${text}), ',')`,
  mapList: (list, each) => `transform(${list}, item -> ${each('item')})`,
  filterList: (list, keep) => `filter(${list}, item -> ${keep('item')})`,
};

export const duckDbDialect: Dialect = {
  // DuckDB's trim decodes every character, which on long ids costs more than the rest of the query.
  trim: (text) =>
    `CASE WHEN ${text} NOT BETWEEN '!' AND chr(${BYTE_ORDER_MARK - 1}) OR ${BLANKS.map((blank) => `suffix(${text}, ${blank})`).join(' OR ')} THEN ${trim(text)} ELSE ${text} END`,
  matches: (text, pattern) => `regexp_matches(${text}, ${pattern})`,
  parseTime: (text) =>
    `try_cast(CASE WHEN ${isUsualTime(text)} THEN ${text} ELSE ${plainTime(text, '\\')} END AS timestamptz)`,
  timeOrder: (time) => `coalesce(epoch_us(${time}), -9223372036854775807)`,
  seconds: (order) => `(${order} // 1000000)`,
  md5: (text) => `md5(${text})`,
  element: (collection, key) => `(${collection})[${key}]`,
  jsonField: (json, path) =>
    `CASE WHEN json_valid(${json}) THEN json_extract_string(${json}, ${literal(path)}) END`,
  jsonPart: (json, path) =>
    `CASE WHEN json_valid(${json}) THEN CAST(json_extract(${json}, ${literal(path)}) AS varchar) END`,
  jsonOf: (list) => `CAST(to_json(${list}) AS varchar)`,
  jsonArray: (values) => `CAST(json_array(${values.join(', ')}) AS varchar)`,
  joinTexts: (text) => `string_agg(${text}, ',')`,
  mapList: (list, each) => `list_transform(${list}, lambda item: ${each('item')})`,
  filterList: (list, keep) => `list_filter(${list}, lambda item: ${keep('item')})`,
};
