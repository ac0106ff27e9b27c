import type { Dialect } from '../../engine/dialect.js';
import type { ResourceSql } from './resources.js';
import { CONTROL_ITEM } from './result-rows.js';

/** Hands over a place's items in one row: taking a value out of an engine costs far more than parsing one. */
export function packByPlace(dialect: Dialect, resources: ResourceSql): string {
  return `
SELECT
  fate, account_id, region_id, standard_id,
  ${dialect.joinTexts(resources.item(dialect.jsonArray(CONTROL_ITEM)))} AS items,
  ${resources.accountName('max(dated_name)')} AS account_name,
  coalesce(${dialect.joinTexts(`nullif(${resources.marks}, '')`)}, '') AS marks,
  coalesce(CAST(max(newest) AS varchar), '') AS newest
FROM ${resources.paged}
GROUP BY 1, 2, 3, 4${resources.resultKey}
ORDER BY 2, 3, 4${resources.resultKey}`;
}

/** The same items in a row each, more slowly. DuckDB cannot spill the texts that it is joining. */
export function packSingly(dialect: Dialect, resources: ResourceSql): string {
  return `
SELECT
  fate, account_id, region_id, standard_id,
  ${resources.item(dialect.jsonArray(CONTROL_ITEM))} AS items,
  ${resources.accountName('dated_name')} AS account_name,
  coalesce(${resources.marks}, '') AS marks,
  coalesce(CAST(newest AS varchar), '') AS newest
FROM judged
ORDER BY 2, 3, 4, control_id${resources.order}`;
}
