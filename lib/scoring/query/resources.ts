import type { Dialect } from '../../engine/dialect.js';
import { literal } from '../../engine/sql.js';
import { DETAILS } from '../../findings/tables/bronze.js';
import { GUARDED_FORMULA } from '../../storage/content/csv-writing.js';
import { ACCOUNT_PREFIX } from '../failure.js';
import { label, oneLine } from './labels.js';
import { type Marks, marksSql } from './marks.js';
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
  /** What tells single items of one control apart. */
  readonly order: string;
  readonly judged: string;
  /** A row's item, given what it is for a control. */
  item(control: string): string;
  accountName(datedName: string): string;
  /** What is read to pack several items into a row. Its `page` tells such rows of one place apart. */
  readonly paged: string;
  /** The marks of a row of `judged`. */
  readonly marks: string;
}

export const NO_RESOURCES: ResourceSql = {
  details: [],
  normalised: '',
  findings: '',
  counted: 'findings',
  aggregates: '',
  key: '',
  order: "''",
  judged: '',
  item: (control) => control,
  accountName: () => "''",
  paged: '(SELECT *, 0 AS page FROM judged) AS paged',
  marks: "''",
};

export interface ResourceOptions {
  /** The test of a bronze row, and the numbers that stand for results afterwards. */
  readonly isFailed: string;
  readonly results: { readonly passed: number; readonly failed: number };
  readonly marks: Marks | undefined;
  /** A finding that counts under several standards is marked under one. */
  readonly isFirstStandard: string;
  /** If so, each mark has a row of its own, with `fate` = 'marked'. */
  readonly mustSpill: boolean;
}

export function resourceSql(dialect: Dialect, options: ResourceOptions): ResourceSql {
  const { isFailed, results, marks, isFirstStandard, mustSpill } = options;
  const ifFailed = (column: string): string =>
    `CASE WHEN ${isFailed} THEN ${dialect.trim(column)} ELSE '' END AS ${column}`;
  const ifFailing = (value: string): string => `CASE WHEN purpose = 'failing' THEN ${value} END`;
  // The files put an apostrophe before a formula, so an id that came with one would be the same row twice.
  const unguarded = (id: string): string =>
    `CASE WHEN ${id} LIKE ${literal("'%")} AND ${dialect.matches(id, literal(GUARDED_FORMULA))} THEN substr(${id}, 2) ELSE ${id} END`;
  const markedIn = mustSpill ? 'marked' : 'control';
  return {
    details: DETAILS,
    normalised: `,
    ${dialect.trim('account_name')} AS account_name,
    -- Most findings pass, and carrying their long texts along would cost more than all the rest.
    ${['title', 'resource_type'].map(ifFailed).join(',\n    ')},
    ${dialect.trim('resource_id')} AS resource_id`,
    findings: `,
    title, resource_type,
    ${oneLine("coalesce(nullif(resource_id, ''), finding_id)")} AS resource_id,
    ${marks === 'findings' ? oneLine('finding_id') : "''"} AS finding_id,
    CASE WHEN account_name <> '' THEN ROW(modified_at, account_name) END AS dated_name`,
    counted: `(
    -- A failed finding counts twice: for its control, and for its resource.
    SELECT
      CASE WHEN purpose = 'control' THEN fate ELSE purpose END AS fate,
      ${ifFailing('resource_id')} AS resource_id,
      ${ifFailing('resource_type')} AS resource_type,
      ${ifFailing('title')} AS title,
      CASE WHEN fate = 'scored' AND purpose = '${markedIn}' THEN ${marks ? marksSql(dialect, marks, results) : "''"} END AS mark,
      finding_cnt, account_id, region_id, control_id, standards, is_suppressed, result, severity_rank, newest,
      requirements_key, dated_name
    FROM (
      SELECT
        CASE WHEN resource_id = account_id THEN ${literal(ACCOUNT_PREFIX)} || account_id ELSE ${unguarded('resource_id')} END AS resource_id,
        ${unguarded('finding_id')} AS finding_as_resource,
        fate, finding_cnt, account_id, region_id, control_id, standards, is_suppressed, result, severity_rank, newest,
        requirements_key, title, resource_type, dated_name
      FROM findings
    ) AS named
    CROSS JOIN (VALUES ('control'), ('failing')${mustSpill && marks ? ", ('marked')" : ''}) AS purposes(purpose)
    WHERE purpose = 'control' OR (fate = 'scored' AND (purpose = 'marked' OR result = ${results.failed}))
  ) AS findings`,
    aggregates: `,
    resource_id,
    max(resource_type) AS resource_type,
    max(title) AS title,
    max(dated_name) AS dated_name,
    ${mustSpill ? 'mark' : dialect.joinTexts(`CASE WHEN ${isFirstStandard} THEN mark END`)} AS marks`,
    key: mustSpill ? ', resource_id, mark' : ', resource_id',
    order: 'resource_id',
    judged: `,
    resource_id,
    ${label('resource_type')} AS resource_type,
    CASE WHEN fate = 'failing' THEN ${label("coalesce(nullif(listed.title, ''), control_counts.title)")} END AS control_title,
    dated_name,
    marks`,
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
    marks: 'marks',
  };
}
