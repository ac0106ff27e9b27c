import type { Dialect } from '../engine/dialect.js';
import type { Table } from '../engine/query-engine.js';
import { literals } from '../engine/sql.js';
import { SEVERITY_LABELS } from '../findings/tables/bronze.js';
import { SEVERITIES } from './control-row.js';
import { stageBronze, stageControls } from './query-staging.js';
import type { RuleSet } from './rules.js';
import type { BronzeSource } from './source-tables.js';
import type { Window } from './window.js';

export interface ScoringInput {
  readonly bronze: readonly BronzeSource[];
  readonly controls: Table | undefined;
  readonly rules: RuleSet;
  /** Without a window, every row counts. */
  readonly window?: Window;
}

/** Numbered so that of two versions that tie on all else, the worse result wins. */
const RESULT = { passed: 1, none: 2, unknown: 3, failed: 4 };

const COUNTS = ['active_cnt', 'failed_cnt', 'passed_cnt', 'unknown_cnt', 'total_cnt'];

/** Of a finding's versions the greatest wins, by these columns in turn. They are all there are, so no tie is left. */
const VERSION_ORDER = [
  'is_eligible',
  'modified_at',
  'format_rank',
  'arrived_at',
  'processed_at',
  'is_archived',
  'is_suppressed',
  'result',
  'severity_rank',
  'account_id',
  'region_id',
  'control_id',
  'standards',
];

const KEEP_BY_GROUPING = `
  SELECT finding_id, versions, ${VERSION_ORDER.map((column, index) => `winner[${index + 1}] AS ${column}`).join(', ')}
  FROM (
    SELECT finding_id, count(*) AS versions, max(ROW(${VERSION_ORDER.join(', ')})) AS winner
    FROM normalised
    GROUP BY finding_id
  ) AS latest`;

/** The same rows, more slowly. DuckDB spills a sort to disk, but keeps the rows inside an aggregate in memory. */
const KEEP_BY_SORTING = `
  SELECT finding_id, versions, ${VERSION_ORDER.join(', ')}
  FROM (
    SELECT *,
      count(*) OVER (PARTITION BY finding_id) AS versions,
      row_number() OVER (PARTITION BY finding_id ORDER BY ${VERSION_ORDER.join(' DESC, ')} DESC) AS place
    FROM normalised
  ) AS ranked
  WHERE place = 1`;

/**
 * Steps 1 to 5 of docs/scoring.md, as one query that reads bronze once.
 *
 * Grain: one row per account, region, standard and control, in that order, with `fate` = 'scored'.
 * Findings that cannot be scored are not filtered out but counted, in one row per other `fate`:
 * a second query for those counts would scan bronze again.
 */
export function scoringQuery({ bronze, controls, rules, window }: ScoringInput, dialect: Dialect): string {
  const trimmed = (column: string): string => `coalesce(${dialect.trim(column)}, '')`;
  const ifScored = (column: string): string => `CASE WHEN fate = 'scored' THEN ${column} ELSE '' END`;
  const standards = standardsSql(rules, dialect);
  return `
WITH bronze AS (${bronze.map((source) => stageBronze(source, dialect, rules, window)).join('\n  UNION ALL')}
),

normalised AS (
  SELECT
    ${trimmed('finding_id')} AS finding_id,
    -- An archived version that loses to every active one is as good as dropped beforehand.
    ${rules.dropArchived === 'beforeDeduplication' ? 'NOT coalesce(is_archived, false)' : 'true'} AS is_eligible,
    modified_at,
    format_rank,
    arrived_at,
    processed_at,
    coalesce(is_archived, false) AS is_archived,
    -- No other workflow status, or the lack of one, has any bearing on a score.
    coalesce(upper(workflow) = 'SUPPRESSED', false) AS is_suppressed,
    CASE
      WHEN upper(result) IN ('PASSED', 'PASS') THEN ${RESULT.passed}
      WHEN upper(result) IN ('FAILED', 'FAIL') THEN ${RESULT.failed}
      WHEN upper(result) IN ('WARNING', 'NOT_AVAILABLE') THEN ${RESULT.unknown}
      ELSE ${RESULT.none}
    END AS result,
    ${severityRank('severity')} AS severity_rank,
    ${trimmed('account_id')} AS account_id,
    ${trimmed('region_id')} AS region_id,
    ${trimmed('control_id')} AS control_id,
    ${standards.normalised} AS standards
  FROM bronze
),

deduplicated AS (${bronze.some(({ table }) => table.exceedsMemory) ? KEEP_BY_SORTING : KEEP_BY_GROUPING}
),

findings AS (
  SELECT
    CASE
      WHEN finding_id = '' THEN 'no_id'
      WHEN is_archived THEN 'archived'
      WHEN account_id = '' OR region_id = '' OR control_id = '' THEN 'incomplete'
      ELSE 'scored'
    END AS fate,
    -- Rows without an id are not versions of one another.
    CASE WHEN finding_id = '' THEN versions ELSE 1 END AS finding_cnt,
    -- An account id that was once stored as a number has lost its leading zeros.
    CASE
      WHEN length(account_id) < 12 AND ${dialect.matches('account_id', "'^[0-9]+$'")} THEN lpad(account_id, 12, '0')
      ELSE account_id
    END AS account_id,
    region_id, control_id, standards, is_suppressed, result, severity_rank
  FROM deduplicated
),

control_counts AS (
  SELECT
    fate,
    ${ifScored('account_id')} AS account_id,
    ${ifScored('region_id')} AS region_id,
    ${ifScored(standards.each)} AS standard_id,
    ${ifScored('control_id')} AS control_id,
    max(severity_rank) AS severity_rank,
    count_if(NOT is_suppressed) AS active_cnt,
    count_if(NOT is_suppressed AND result = ${RESULT.failed}) AS failed_cnt,
    count_if(NOT is_suppressed AND result = ${RESULT.passed}) AS passed_cnt,
    count_if(NOT is_suppressed AND result = ${RESULT.unknown}) AS unknown_cnt,
    sum(finding_cnt) AS total_cnt
  FROM findings ${standards.join}
  GROUP BY 1, 2, 3, 4, 5
),

listed_controls AS (${stageControls(controls, dialect)}
),

true_severities AS (
  SELECT upper(control_id) AS control_key, max(${severityRank('severity')}) AS severity_rank
  FROM listed_controls
  WHERE upper(severity) IN (${literals(SEVERITY_LABELS)})
  GROUP BY 1
)

SELECT
  fate, account_id, region_id, standard_id, control_id,
  ${severityName('coalesce(true_severities.severity_rank, control_counts.severity_rank)')} AS severity,
  CASE
    WHEN active_cnt = 0 THEN 'NO_DATA'
    WHEN failed_cnt > 0 THEN 'FAILED'
    WHEN passed_cnt = active_cnt THEN 'PASSED'
    ELSE 'UNKNOWN'
  END AS control_status,
  ${COUNTS.map((count) => `CAST(${count} AS integer) AS ${count}`).join(', ')}
FROM control_counts
LEFT JOIN true_severities ON upper(control_id) = control_key
ORDER BY account_id, region_id, standard_id, control_id`;
}

/** `standards` is one text or a list of them. Either way, no standard is the empty text. */
function standardsSql(rules: RuleSet, dialect: Dialect): { normalised: string; join: string; each: string } {
  if (rules.countUnder === 'firstStandard') {
    return { normalised: "coalesce(standards, '')", join: '', each: 'standards' };
  }
  const named = dialect.filterList('standards', (standard) => `${standard} <> ''`);
  const counted = `CASE WHEN fate = 'scored' THEN array_distinct(standards) ELSE ARRAY[''] END`;
  return {
    normalised: `CASE WHEN ${dialect.element(named, '1')} IS NULL THEN ARRAY[''] ELSE ${named} END`,
    join: `CROSS JOIN UNNEST(${counted}) AS each_of(standard)`,
    each: 'standard',
  };
}

const RANKED_SEVERITIES = SEVERITIES.toReversed();

function severityRank(name: string): string {
  const cases = RANKED_SEVERITIES.map((severity, rank) => `WHEN '${severity}' THEN ${rank}`);
  return `CASE lower(${name}) ${cases.slice(1).join(' ')} ELSE 0 END`;
}

function severityName(rank: string): string {
  return `CASE ${rank} ${RANKED_SEVERITIES.map((severity, index) => `WHEN ${index} THEN '${severity}'`).join(' ')} END`;
}
