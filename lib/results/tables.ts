import { LONGEST_REASON } from '../companies/accepted-risk.js';
import { startOf } from '../days.js';
import { LONGEST_LABEL } from '../scoring/failure.js';
import { ACCOUNT_DECIMALS, REGION_DECIMALS } from '../scoring/percent.js';
import { LONGEST_REQUIREMENT } from '../scoring/requirements.js';
import type { Cell } from '../storage/content/csv-writing.js';
import type { DayAddress, Layout } from './layout.js';

/** Every day that hubscore publishes has these. */
export const SCORE_TABLES = [
  'standards_summary',
  'account_compliance_summary',
  'control_status',
  'company_summary',
] as const;
export type ScoreTable = (typeof SCORE_TABLES)[number];

export const OUTPUT_TABLES = [
  ...SCORE_TABLES,
  'failing_resources',
  'failure_changes',
  'accepted_risks',
  'requirement_status',
] as const;
export type OutputTable = (typeof OUTPUT_TABLES)[number];

/** The last two are for hubscore alone. Remembered failures are there only if there are any. */
export const STORED_TABLES = [...OUTPUT_TABLES, '_remembered_failures', '_controls'] as const;
export type StoredTable = (typeof STORED_TABLES)[number];

/** The one that even the Databricks job's days have. All of a day's markers go before any file changes, so its own speaks for the day. */
export const EVERY_DAYS_TABLE = 'account_compliance_summary' satisfies ScoreTable;

export function isScoreTable(table: StoredTable): table is ScoreTable {
  return SCORE_TABLES.some((each) => each === table);
}

export function mapScoreTables<T>(valueOf: (table: ScoreTable) => T): Record<ScoreTable, T> {
  return {
    standards_summary: valueOf('standards_summary'),
    account_compliance_summary: valueOf('account_compliance_summary'),
    control_status: valueOf('control_status'),
    company_summary: valueOf('company_summary'),
  };
}

/** `key` columns identify a row, and are the order of the files. A `longKey` is one with no bound on its length. */
export type OutputColumn = { readonly name: string; readonly comment: string } & (
  | { readonly kind: 'key' | 'text'; readonly longest: number }
  | { readonly kind: 'score'; readonly decimals: number }
  | { readonly kind: 'longKey' | 'time' | 'date' | 'flag' | 'count' | 'json' }
);

const COMPANY: OutputColumn = {
  name: 'company_id',
  kind: 'key',
  longest: 12,
  comment: '企業ID / Company id',
};

export const DAY_COLUMNS: readonly OutputColumn[] = [
  COMPANY,
  { name: 'cf_processed_time', kind: 'time', comment: '集計日 (UTC 0時) / Job date, at 00:00 UTC' },
];

const LEADING: readonly OutputColumn[] = [
  ...DAY_COLUMNS,
  { name: 'account_id', kind: 'key', longest: 64, comment: 'AWSアカウントID / AWS account id' },
];

const REGION: OutputColumn = {
  name: 'region_id',
  kind: 'key',
  longest: 64,
  comment: 'AWSリージョン / AWS region',
};

export const PLACE_COLUMNS: readonly OutputColumn[] = [...LEADING, REGION];

const CONTROL: OutputColumn = {
  name: 'control_id',
  kind: 'key',
  longest: 128,
  comment: 'コントロールID / Control id',
};
const SEVERITY: OutputColumn = { name: 'severity', kind: 'text', longest: 16, comment: '重要度 / Severity' };

/** With room for the apostrophe before a formula. */
const LABEL = { kind: 'text', longest: LONGEST_LABEL + 1 } as const;
const REQUIREMENT = { kind: 'key', longest: LONGEST_REQUIREMENT + 1 } as const;

const TOTALS: readonly OutputColumn[] = [
  { name: 'total_rules', kind: 'count', comment: '対象コントロール数 / Controls counted' },
  { name: 'total_passed', kind: 'count', comment: '合格コントロール数 / Controls passed' },
];

const SCORE_COMMENT = '合格率 (%) / Controls passed, in per cent';

/** The one declaration behind the CSV headers, the catalog's tables and the MySQL tables. */
export const OUTPUT_COLUMNS: Readonly<Record<OutputTable, readonly OutputColumn[]>> = {
  standards_summary: [
    ...PLACE_COLUMNS,
    { name: 'control_pass_score', kind: 'score', decimals: REGION_DECIMALS, comment: SCORE_COMMENT },
    ...TOTALS,
    {
      name: 'standards_summary',
      kind: 'json',
      comment: '基準別・重要度別の内訳 (JSON) / Breakdown by standard and severity, as JSON',
    },
  ],
  account_compliance_summary: [
    ...LEADING,
    { name: 'score', kind: 'score', decimals: ACCOUNT_DECIMALS, comment: SCORE_COMMENT },
    ...TOTALS,
  ],
  control_status: [
    ...PLACE_COLUMNS,
    { name: 'standard_id', kind: 'key', longest: 255, comment: 'セキュリティ基準 / Standard, empty if none' },
    CONTROL,
    SEVERITY,
    { name: 'control_status', kind: 'text', longest: 16, comment: 'コントロールの状態 / Control status' },
    { name: 'active_cnt', kind: 'count', comment: '抑制されていない検出結果数 / Findings not suppressed' },
    { name: 'failed_cnt', kind: 'count', comment: 'うち不合格 / Of those, failed' },
    { name: 'passed_cnt', kind: 'count', comment: 'うち合格 / Of those, passed' },
    {
      name: 'unknown_cnt',
      kind: 'count',
      comment: 'うち警告・判定不能 / Of those, warning or not available',
    },
    { name: 'total_cnt', kind: 'count', comment: '抑制済みを含む検出結果数 / Findings, suppressed ones too' },
  ],
  company_summary: [
    ...DAY_COLUMNS,
    {
      name: 'standard_id',
      kind: 'key',
      longest: 255,
      comment: 'セキュリティ基準、全体は ALL / Standard, or ALL',
    },
    { name: 'score', kind: 'score', decimals: REGION_DECIMALS, comment: SCORE_COMMENT },
    ...TOTALS,
  ],
  failing_resources: failureColumns({
    name: 'suppressed',
    kind: 'flag',
    comment: 'すべて抑制済みか / Whether all its findings are suppressed',
  }),
  failure_changes: failureColumns({
    name: 'change',
    kind: 'text',
    longest: 16,
    comment: 'その日の変化 / How the failure changed on that day',
  }),
  accepted_risks: [
    ...DAY_COLUMNS,
    CONTROL,
    {
      name: 'account_id',
      kind: 'key',
      longest: 64,
      comment: 'AWSアカウントID、空はすべて / AWS account id, empty for all',
    },
    {
      name: 'resource_id',
      kind: 'longKey',
      comment: 'リソースID、* は任意の文字列、空はすべて / Resource id, with * for any text, empty for all',
    },
    { name: 'until', kind: 'date', comment: '受容の最終日 / The last day covered' },
    { name: 'reason', kind: 'text', longest: LONGEST_REASON + 1, comment: '理由 / Reason' },
    { name: 'approved_by', ...LABEL, comment: '承認者 / Who approved it' },
  ],
  requirement_status: [
    ...DAY_COLUMNS,
    { name: 'framework', ...REQUIREMENT, comment: 'フレームワーク / Framework, empty if none is named' },
    { name: 'requirement', ...REQUIREMENT, comment: '要件番号 / Requirement' },
    {
      name: 'status',
      kind: 'text',
      longest: 16,
      comment: '自動チェックの状態 / Status of its automated checks',
    },
    { name: 'controls', kind: 'json', comment: 'コントロールID (JSON) / Its controls, as a JSON array' },
  ],
};

const STORED_COLUMNS: Readonly<Record<StoredTable, readonly OutputColumn[]>> = {
  ...OUTPUT_COLUMNS,
  _remembered_failures: [
    ...OUTPUT_COLUMNS.failing_resources,
    { name: 'state', kind: 'text', longest: 16, comment: '' },
    { name: 'state_since', kind: 'date', comment: '' },
  ],
  _controls: [
    ...DAY_COLUMNS,
    CONTROL,
    { name: 'title', ...LABEL, comment: '' },
    { name: 'title_ja', ...LABEL, comment: '' },
    { name: 'checks', kind: 'json', comment: '' },
  ],
};

function failureColumns(own: OutputColumn): OutputColumn[] {
  return [
    ...PLACE_COLUMNS,
    CONTROL,
    {
      name: 'resource_id',
      kind: 'longKey',
      comment: 'リソースID、なければ検出結果ID / Resource id, or else the finding id',
    },
    { name: 'resource_type', ...LABEL, comment: 'リソースの種類 / Resource type' },
    SEVERITY,
    own,
    {
      name: 'failing_since',
      kind: 'date',
      comment: '不合格が始まった集計日 / The job date since which it has failed',
    },
    { name: 'account_name', ...LABEL, comment: 'アカウント名 / Account name' },
    { name: 'control_title', ...LABEL, comment: 'コントロール名 / Control title' },
  ];
}

/** The columns that a table's files hold. In the Hive layout the company is in the path instead. */
export function fileColumns(table: StoredTable, layout: Layout): readonly OutputColumn[] {
  return STORED_COLUMNS[table].filter((column) => layout === 'company' || column !== COMPANY);
}

export function headerOf(table: StoredTable, { layout }: DayAddress): string[] {
  return fileColumns(table, layout).map(({ name }) => name);
}

/** The rows' cells under these names, with the company and the time that they all share. */
export function cellsOf(
  names: readonly string[],
  day: Omit<DayAddress, 'layout'>,
  rows: readonly Readonly<Record<string, Cell | undefined>>[],
): Cell[][] {
  const shared: Record<string, Cell> = {
    company_id: day.company,
    cf_processed_time: startOf(day.date).toISOString(),
  };
  return rows.map((row) => names.map((name) => row[name] ?? shared[name] ?? ''));
}
