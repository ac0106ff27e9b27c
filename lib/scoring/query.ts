import { spellingsOf } from '../companies/accounts.js';
import type { Dialect } from '../engine/dialect.js';
import type { SortedQuery, Table } from '../engine/query-engine.js';
import { literals } from '../engine/sql.js';
import { SEVERITY_LABELS } from '../findings/tables/bronze.js';
import { SEVERITIES } from './control-row.js';
import { describeControls, requirementsKey } from './query/descriptions.js';
import type { Marks } from './query/marks.js';
import { newestSql } from './query/newest.js';
import { packByPlace, packSingly } from './query/packing.js';
import { NO_RESOURCES, resourceSql } from './query/resources.js';
import { type Selection, stageBronze, stageControls, stageDescriptions } from './query/staging.js';
import { keepByGrouping, keepBySorting } from './query/versions.js';
import type { RuleSet } from './rules.js';
import type { BronzeSource } from './source-tables.js';

export interface ScoringInput extends Selection {
  readonly bronze: readonly BronzeSource[];
  readonly controls: Table | undefined;
  /** With the resources, for a day whose failures are to be followed. */
  readonly marks?: Marks;
  /** Accounts whose rows are not read, not even as versions of other findings. */
  readonly without?: readonly string[];
}

/** Numbered so that of two versions that tie on all else, the worse result wins. */
const RESULT = { passed: 1, none: 2, unknown: 3, failed: 4 };

const IS_FAILED = "upper(result) IN ('FAILED', 'FAIL')";

/**
 * Steps 1 to 5 of docs/scoring.md, as one query that reads each finding once.
 *
 * Grain: one row per account, region and standard, in that order, with `fate` = 'scored'. Its `items` are its controls,
 * as JSON, each once for every list of requirements that its findings have. A query that must spill to disk gives a row
 * for each item instead.
 * Findings that cannot be scored are not filtered out but counted, in one row per other `fate`:
 * a second query for those counts would scan bronze again. For that reason too, the failing resources come
 * among these rows, with `fate` = 'failing': each has the next few hundred of one account and region.
 * The rows with `fate` = 'described' have what is too long to carry with each finding, from a scan of those columns alone.
 */
export function scoringQuery(input: ScoringInput, dialect: Dialect): SortedQuery {
  const { bronze, controls, rules, without = [] } = input;
  const trimmed = (column: string): string => `coalesce(${dialect.trim(column)}, '')`;
  const ifPlaced = (column: string): string =>
    `CASE WHEN fate IN ('scored', 'failing', 'marked') THEN ${column} ELSE '' END`;
  const standards = standardsSql(rules, dialect);
  const mustSpill = bronze.some(({ table }) => table.exceedsMemory);
  const resources = input.resources
    ? resourceSql(dialect, {
        isFailed: IS_FAILED,
        results: RESULT,
        marks: input.marks,
        isFirstStandard: standards.isFirst,
        mustSpill,
      })
    : NO_RESOURCES;
  const [keepLatest, pack] = mustSpill ? [keepBySorting, packSingly] : [keepByGrouping, packByPlace];
  const staged = (stage: typeof stageBronze): string =>
    bronze.map((source) => stage(source, dialect, input)).join('\n  UNION ALL');
  const ofOwnAccounts =
    without.length > 0
      ? `\n  WHERE ${trimmed('account_id')} NOT IN (${literals(without.flatMap(spellingsOf))})`
      : '';
  const steps = `
WITH bronze AS (${staged(stageBronze)}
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
      WHEN ${IS_FAILED} THEN ${RESULT.failed}
      WHEN upper(result) IN ('WARNING', 'NOT_AVAILABLE') THEN ${RESULT.unknown}
      ELSE ${RESULT.none}
    END AS result,
    ${severityRank('severity')} AS severity_rank,
    ${trimmed('account_id')} AS account_id,
    ${trimmed('region_id')} AS region_id,
    ${trimmed('control_id')} AS control_id,
    ${standards.normalised} AS standards,
    ${requirementsKey(dialect)} AS requirements_key${resources.normalised}
  FROM bronze${ofOwnAccounts}
),

deduplicated AS (${keepLatest([...resources.details, 'requirements_key'])}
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
    region_id, control_id, standards, is_suppressed, result, severity_rank, requirements_key,
    ${newestSql(dialect)} AS newest${resources.findings}
  FROM deduplicated
),

control_counts AS (
  SELECT
    fate,
    ${ifPlaced('account_id')} AS account_id,
    ${ifPlaced('region_id')} AS region_id,
    CASE WHEN fate = 'scored' THEN ${standards.each} ELSE '' END AS standard_id,
    ${ifPlaced('control_id')} AS control_id,
    CASE WHEN fate = 'scored' THEN requirements_key ELSE '' END AS requirements_key,
    max(severity_rank) AS severity_rank,
    count_if(NOT is_suppressed) AS active_cnt,
    count_if(NOT is_suppressed AND result = ${RESULT.failed}) AS failed_cnt,
    count_if(NOT is_suppressed AND result = ${RESULT.passed}) AS passed_cnt,
    count_if(NOT is_suppressed AND result = ${RESULT.unknown}) AS unknown_cnt,
    max(newest) AS newest,
    sum(finding_cnt) AS total_cnt${resources.aggregates}
  FROM ${resources.counted} ${standards.join}
  GROUP BY 1, 2, 3, 4, 5, 6${resources.key}
),

listed_controls AS (${stageControls(controls, dialect)}
),

listed AS (
  SELECT
    upper(control_id) AS control_key,
    max(CASE WHEN upper(severity) IN (${literals(SEVERITY_LABELS)}) THEN ${severityRank('severity')} END) AS severity_rank,
    max(title) AS title,
    max(title_ja) AS title_ja
  FROM listed_controls
  GROUP BY 1
),

descriptions AS (${staged(stageDescriptions)}
),

described AS (${describeControls(dialect, `descriptions${ofOwnAccounts}`)}
),

judged AS (
  SELECT
    fate, account_id, region_id, standard_id, control_id, requirements_key,
    ${severityName('coalesce(listed.severity_rank, control_counts.severity_rank)')} AS severity,
    CASE
      WHEN active_cnt = 0 THEN 'NO_DATA'
      WHEN failed_cnt > 0 THEN 'FAILED'
      WHEN passed_cnt = active_cnt THEN 'PASSED'
      ELSE 'UNKNOWN'
    END AS control_status,
    active_cnt, failed_cnt, passed_cnt, unknown_cnt, total_cnt, newest${resources.judged}
  FROM control_counts
  LEFT JOIN listed ON upper(control_id) = control_key
)`;
  const { select, order } = pack(dialect, resources);
  return { select: steps + select, order };
}

/** `standards` is one text or a list of them. Either way, no standard is the empty text. */
function standardsSql(
  rules: RuleSet,
  dialect: Dialect,
): Record<'normalised' | 'join' | 'each' | 'isFirst', string> {
  if (rules.countUnder === 'firstStandard') {
    return { normalised: "coalesce(standards, '')", join: '', each: 'standards', isFirst: 'true' };
  }
  const named = dialect.filterList('standards', (standard) => `${standard} <> ''`);
  const counted = `CASE WHEN fate = 'scored' THEN array_distinct(standards) ELSE ARRAY[''] END`;
  return {
    normalised: `CASE WHEN ${dialect.element(named, '1')} IS NULL THEN ARRAY[''] ELSE ${named} END`,
    join: `CROSS JOIN UNNEST(${counted}) AS each_of(standard)`,
    each: 'standard',
    isFirst: `standard = ${dialect.element('standards', '1')}`,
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
