import type { Format } from '../../tables/bronze.js';
import { asObject, fromJsonText, normalKey, propertyInAnyCase } from './fields.js';

type Fields = Record<string, unknown>;

/** A field's path, in which `[]` marks a list, and the names that a column may have besides that path. */
const SPELLINGS: Readonly<Record<Format, Readonly<Record<string, readonly string[]>>>> = {
  asff: {
    AwsAccountId: ['source_account_id'],
    Region: ['AwsRegion'],
    'Workflow.Status': [],
    'Severity.Label': [],
    'Compliance.Status': [],
    'Compliance.SecurityControlId': ['SecurityControlId', 'ControlId'],
    'Compliance.AssociatedStandards[].StandardsId': [
      'Compliance.AssociatedStandards',
      'AssociatedStandards',
      'StandardsId',
      'Standards',
    ],
    'Compliance.RelatedRequirements[]': [],
    'ProductFields.ControlId': [],
    'ProductFields.RuleId': [],
    'ProductFields.StandardsArn': [],
    'ProductFields.StandardsGuideArn': [],
    resource_id: ['Resources.Id'],
    resource_type: ['Resources.Type'],
  },
  ocsf: {
    'metadata.product.name': ['product_name'],
    'metadata.processed_time_dt': [],
    'metadata.processed_time': [],
    'finding_info.uid': [],
    'finding_info.title': [],
    'finding_info.modified_time_dt': [],
    'finding_info.modified_time': [],
    'unmapped.RecordState': ['RecordState'],
    'cloud.account.uid': ['account_uid'],
    'cloud.account.name': [],
    'cloud.region': [],
    'compliance.status': [],
    'compliance.status_id': [],
    'compliance.control': [],
    'compliance.standards[]': [],
    'compliance.requirements[]': [],
    'resource.uid': [],
    'resource.type': [],
    'resources[].uid': [],
    'resources[].uid_alt': [],
    'resources[].type': [],
  },
};

/** What a row means by one word where ASFF has an object. */
const WORDS: readonly (readonly [object: string, field: string, word: RegExp])[] = [
  ['Severity', 'Label', /^[a-z]+$/i],
  ['Workflow', 'Status', /^[a-z]+$/i],
  ['Compliance', 'Status', /^(passed|failed|warning|not_available)$/i],
];

/** Steampipe's and Tailpipe's rows have these. Their `region` is where they asked, or where the event came from. */
const SIGNS_OF_ANOTHER_REGION = ['sourceaccountid', 'detailtype'];
/** As in `Compliance.AssociatedStandards.1.StandardsId`, once the dots are gone. */
const LATER_ITEM = /(?<=standards|requirements)\d+/;

const COLUMNS = { asff: columnsOf('asff'), ocsf: columnsOf('ocsf') };

function columnsOf(format: Format): ReadonlyMap<string, string> {
  return new Map(
    Object.entries(SPELLINGS[format]).flatMap(([path, others]) =>
      [...(path.includes('.') ? [path] : []), ...others].map((name) => [normalKey(name), path] as const),
    ),
  );
}

export function isFlatColumn(name: string): boolean {
  const key = normalKey(name);
  return (
    [COLUMNS.asff, COLUMNS.ocsf].some((columns) => columns.has(key.replace(LATER_ITEM, ''))) ||
    [...SIGNS_OF_ANOTHER_REGION, 'accountid', 'account'].includes(key)
  );
}

/** The row with each flat column in its place, unless that has a value already. `isFlat` is whether it has such a column. */
export function nested(row: object, format: Format): { record: Fields; isFlat: boolean } {
  const record: Fields = { ...row };
  if (format === 'asff')
    for (const [name, field, word] of WORDS) {
      const value = propertyInAnyCase(row, normalKey(name));
      if (typeof value === 'string' && word.test(value)) record[name] = { [field]: value };
    }
  const cells = new Map<string, unknown[]>();
  for (const [name, value] of Object.entries<unknown>({ ...row })) {
    const path = COLUMNS[format].get(normalKey(name).replace(LATER_ITEM, ''));
    if (path !== undefined) cells.set(path, [...(cells.get(path) ?? []), ...(isEmpty(value) ? [] : [value])]);
  }
  // Elasticsearch's `fields` has every value in a list.
  for (const [name, value] of cells.size > 0 ? Object.entries(record) : [])
    if (Array.isArray(value) && value.length === 1 && isName(value[0]) && !/requirements/i.test(name))
      record[name] = value[0];
  for (const [path, values] of cells) if (values.length > 0) place(record, path.split('.'), values);
  if (format === 'asff') addOwnPlace(record);
  return { record, isFlat: cells.size > 0 };
}

function place(holder: Fields, [step = '', ...rest]: readonly string[], values: readonly unknown[]): void {
  const name = step.replace('[]', '');
  const own = propertyInAnyCase(holder, normalKey(name));
  const isList = name !== step;
  if (name === 'resources') {
    const list = fromJsonText(own);
    const first: Fields = { ...(Array.isArray(list) ? objectOrNothing(list[0]) : {}) };
    place(first, rest, values);
    holder[name] = [first];
  } else if (rest.length > 0 && !isList) {
    const inner = isEmpty(own) ? {} : objectOrNothing(asObject(own));
    if (inner === undefined) return; // The schema says what is wrong with it.
    place((holder[name] = { ...inner }), rest, values);
  } else if (isEmpty(own)) {
    const [field] = rest;
    const wrapped = (item: unknown): unknown => (field && isName(item) ? { [field]: item } : item);
    holder[name] = isList ? values.flatMap(itemsOf).map(wrapped) : firstOf(values[0], name);
  }
}

/** A list as JSON, or as names between commas, semicolons or line ends, which Athena puts in brackets. */
function itemsOf(cell: unknown): unknown[] {
  const list = typeof cell === 'string' && cell.startsWith('[') ? fromJsonText(cell) : cell;
  if (Array.isArray(list)) return list;
  if (!isName(list)) return [list];
  return list
    .replace(/^\[(.*)\]$/s, '$1')
    .split(/\s*[,;|\n]\s*/)
    .filter(Boolean);
}

/** Splunk gives a field of each item of a list as several values. */
function firstOf(cell: unknown, name: string): unknown {
  if (Array.isArray(cell)) return cell[0];
  return typeof cell === 'string' && /^(resource_|uid|type)/.test(name) ? cell.split('\n', 1)[0] : cell;
}

/** A row's `account` may be an administrator's, so the one in the finding's id comes first. */
function addOwnPlace(record: Fields): void {
  const field = (key: string): unknown => propertyInAnyCase(record, key);
  if (field('awsaccountid') === undefined)
    record.AwsAccountId =
      accountInId(field('findingid') ?? field('id')) ?? field('accountid') ?? field('account');
  const productArn = field('productarn');
  if (typeof productArn === 'string' && SIGNS_OF_ANOTHER_REGION.some((key) => field(key) !== undefined))
    record.Region = productArn.split(':')[3];
}

export function accountInId(id: unknown): string | undefined {
  return typeof id === 'string' ? /^arn:aws[\w-]*:securityhub:[\w-]*:(\d{12}):/.exec(id)?.[1] : undefined;
}

function isName(value: unknown): value is string {
  return typeof value === 'string' && !value.includes('{');
}

function isEmpty(value: unknown): boolean {
  return value === undefined || value === null || value === '';
}

function objectOrNothing(value: unknown): object | undefined {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : undefined;
}
