import type { Dialect } from '../../engine/dialect.js';
import type { SortedQuery } from '../../engine/query-engine.js';
import type { ResourceSql } from './resources.js';
import { CONTROL_ITEM, DESCRIPTION_ITEM } from './result-rows.js';

/** A description is some hundred bytes, and Athena allows a row 32 MB. */
const DESCRIPTIONS_PER_ROW = 100;

/** Hands over a place's items in one row: taking a value out of an engine costs far more than parsing one. */
export function packByPlace(dialect: Dialect, resources: ResourceSql): SortedQuery {
  const packed = `
  SELECT
    fate, account_id, region_id, standard_id, page,
    ${dialect.joinTexts(resources.item(dialect.jsonArray(CONTROL_ITEM)))} AS items,
    ${resources.accountName('max(dated_name)')} AS account_name,
    coalesce(${dialect.joinTexts(`nullif(${resources.marks}, '')`)}, '') AS marks,
    coalesce(CAST(max(newest) AS varchar), '') AS newest
  FROM ${resources.paged}
  GROUP BY 1, 2, 3, 4, 5`;
  return resultOf(dialect, packed, ['page']);
}

/** The same items in a row each, more slowly. DuckDB cannot spill the texts that it is joining. */
export function packSingly(dialect: Dialect, resources: ResourceSql): SortedQuery {
  const packed = `
  SELECT
    fate, account_id, region_id, standard_id, control_id, ${resources.order} AS resource_id,
    ${resources.item(dialect.jsonArray(CONTROL_ITEM))} AS items,
    ${resources.accountName('dated_name')} AS account_name,
    coalesce(${resources.marks}, '') AS marks,
    coalesce(CAST(newest AS varchar), '') AS newest
  FROM judged`;
  return resultOf(dialect, packed, ['control_id', 'resource_id']);
}

/** Adds the controls' descriptions. `order` are the columns of `packed` that only sort it. */
function resultOf(dialect: Dialect, packed: string, order: readonly string[]): SortedQuery {
  const select = `
SELECT fate, account_id, region_id, standard_id, items, account_name, marks, newest, ${order.join(', ')}
FROM (${packed}
  UNION ALL
  SELECT 'described', '', '', '', ${order.map(() => 'NULL').join(', ')}, ${dialect.joinTexts(dialect.jsonArray(DESCRIPTION_ITEM))}, '', '', ''
  FROM (SELECT *, floor(row_number() OVER () / ${DESCRIPTIONS_PER_ROW}) AS sheet FROM described) AS numbered
  GROUP BY sheet
) AS packed`;
  return { select, order: ['account_id', 'region_id', 'standard_id', ...order] };
}
