import type { Dialect } from '../../engine/dialect.js';
import { literal } from '../../engine/sql.js';
import { DETAILS } from '../../findings/tables/bronze.js';
import { GUARDED_FORMULA } from '../../storage/content/csv-writing.js';
import { LONGEST_LABEL } from '../failure.js';
import { RESOURCE_ITEM } from './result-rows.js';

/** Athena allows a row 32 MB, and any number of resources may fail in one place. */
const RESOURCES_PER_ROW = 500;

/** What listing the failing resources adds to each step of the scoring query. */
export interface ResourceSql {
  readonly details: readonly string[];
  readonly normalised: string;
  readonly findings: string;
  /** What `control_counts` reads. */
  readonly counted: string;
  readonly aggregates: string;
  /** The last of the keys by which findings are counted. */
  readonly key: string;
  readonly judged: string;
  /** A row's item, given what it is for a control. */
  item(control: string): string;
  accountName(datedName: string): string;
  /** What is read to pack several items into a row. */
  readonly paged: string;
  /** The last of the keys of such rows. */
  readonly resultKey: string;
}

export const NO_RESOURCES: ResourceSql = {
  details: [],
  normalised: '',
  findings: '',
  counted: 'findings',
  aggregates: '',
  key: '',
  judged: '',
  item: (control) => control,
  accountName: () => "''",
  paged: 'judged',
  resultKey: '',
};

/** `isFailed` is the test of a bronze row, and `failed` the number that stands for that result afterwards. */
export function resourceSql(dialect: Dialect, isFailed: string, failed: number): ResourceSql {
  const ifFailed = (column: string): string =>
    `CASE WHEN ${isFailed} THEN ${dialect.trim(column)} ELSE '' END AS ${column}`;
  const ifResource = (value: string): string => `CASE WHEN is_resource THEN ${value} END`;
  // The files put an apostrophe before a formula, so an id that came with one would be the same row twice.
  const unguarded = `CASE WHEN ${dialect.matches('resource_id', literal(GUARDED_FORMULA))} THEN substr(resource_id, 2) ELSE resource_id END`;
  return {
    details: DETAILS,
    normalised: `,
    ${dialect.trim('account_name')} AS account_name,
    -- Most findings pass, and carrying their long texts along would cost more than all the rest.
    ${['title', 'resource_id', 'resource_type'].map(ifFailed).join(',\n    ')}`,
    findings: `,
    title, resource_type,
    CASE WHEN result = ${failed} THEN ${oneLine("coalesce(nullif(resource_id, ''), finding_id)")} END AS resource_id,
    CASE WHEN account_name <> '' THEN ROW(modified_at, account_name) END AS dated_name`,
    counted: `(
    -- A failed finding counts twice: for its control, and for its resource.
    SELECT
      CASE WHEN is_resource THEN 'failing' ELSE fate END AS fate,
      ${ifResource(unguarded)} AS resource_id,
      ${ifResource('resource_type')} AS resource_type,
      ${ifResource('title')} AS title,
      finding_cnt, account_id, region_id, control_id, standards, is_suppressed, result, severity_rank, dated_name
    FROM findings CROSS JOIN (VALUES (false), (true)) AS passes(is_resource)
    WHERE NOT is_resource OR (fate = 'scored' AND result = ${failed})
  ) AS findings`,
    aggregates: `,
    resource_id,
    max(resource_type) AS resource_type,
    max(title) AS title,
    max(dated_name) AS dated_name`,
    key: ', resource_id',
    judged: `,
    resource_id,
    ${label('resource_type')} AS resource_type,
    CASE WHEN fate = 'failing' THEN ${label("coalesce(nullif(listed.title, ''), control_counts.title)")} END AS control_title,
    dated_name`,
    item: (control) =>
      `CASE WHEN fate = 'failing' THEN ${dialect.jsonArray(RESOURCE_ITEM)} ELSE ${control} END`,
    // An account that was renamed goes by the name in its latest finding.
    accountName: (datedName) =>
      `coalesce(${label(`(max(${datedName}) OVER (PARTITION BY account_id))[2]`)}, '')`,
    paged: `(
  SELECT *,
    CASE
      WHEN fate = 'failing'
      THEN floor(row_number() OVER (PARTITION BY account_id ORDER BY fate, region_id, control_id, resource_id) / ${RESOURCES_PER_ROW})
    END AS page
  FROM judged
) AS paged`,
    resultKey: ', page',
  };
}

function label(text: string): string {
  return oneLine(`substr(${text}, 1, ${LONGEST_LABEL})`);
}

/** Athena ends a CSV row at every line break, quoted or not. */
function oneLine(text: string): string {
  return `replace(replace(${text}, chr(13), ' '), chr(10), ' ')`;
}
