import type { Dialect } from '../../engine/dialect.js';
import type { ResourceSql } from './resources.js';
import { CONTROL_ITEM, DESCRIPTION_ITEM } from './result-rows.js';

/** Hands over a place's items in one row: taking a value out of an engine costs far more than parsing one. */
export function packByPlace(dialect: Dialect, resources: ResourceSql): string {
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
export function packSingly(dialect: Dialect, resources: ResourceSql): string {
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
function resultOf(dialect: Dialect, packed: string, order: readonly string[]): string {
  return `
SELECT fate, account_id, region_id, standard_id, items, account_name, marks, newest
FROM (${packed}
  UNION ALL
  SELECT 'described', '', '', '', ${order.map(() => 'NULL').join(', ')}, ${dialect.jsonArray(DESCRIPTION_ITEM)}, '', '', ''
  FROM described
) AS packed
ORDER BY 2, 3, 4, ${order.join(', ')}`;
}
