import type { ChangedResource } from './packed-resources.js';
import type { Titles } from './page-data.js';
import { search, searchText } from './search.js';

type Values = (row: ChangedResource, titles: Titles[number] | undefined) => string | undefined;

/** Each field's names, in English and Japanese, and its values. */
const FIELDS: readonly (readonly [names: readonly string[], ...values: Values[]])[] = [
  [['resource', 'リソース'], (row) => row.resource_id],
  [['type', '種類'], (row) => row.resource_type],
  [['account', 'アカウント'], (row) => row.account_id, (row) => row.account_name],
  [['region', 'リージョン'], (row) => row.region_id],
  [['control', 'コントロール'], (row) => row.control_id],
  [['title', 'タイトル'], (row, titles) => row.control_title || titles?.[1], (_row, titles) => titles?.[2]],
  [['reason', '理由'], (row) => row.accepted_reason],
  [['approver', '承認者'], (row) => row.accepted_by],
];
const VALUES = FIELDS.flatMap(([, ...values]) => values);
const PLACES = new Map(
  FIELDS.flatMap(([names, ...values]) =>
    names.map((name) => [name, values.map((value) => VALUES.indexOf(value))] as const),
  ),
);

/** What a search looks in. */
export function resourceText(row: ChangedResource, titles: Titles[number] | undefined): string {
  return searchText(VALUES.map((valueOf) => valueOf(row, titles)));
}

export function searchResources<T extends { readonly text: string }>(
  listed: readonly T[],
  query: string,
): readonly T[] {
  return search(listed, query, { textOf: ({ text }) => text, fields: PLACES });
}
