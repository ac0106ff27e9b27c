import path from 'node:path';
import pMap from 'p-map';
import { DAY_PARTITION, LOGS_DATABASE } from '../access-logs/tables/definitions.js';
import { COMPANY_PATTERN } from '../companies/company-id.js';
import { TABLE_FILE } from '../engine/duckdb/lake-catalog.js';
import { REVIEWS_FOLDER } from '../figures/review/review-path.js';
import { isInBronze } from '../findings/bronze-owner.js';
import { WARNINGS_FOLDER } from '../findings/input-warnings.js';
import { CONTROLS_TABLE } from '../findings/tables/bronze.js';
import { INDEX_FOLDER } from '../results/company-index/index-files.js';
import { WITHDRAWALS_FOLDER } from '../results/company-prefixes.js';
import { RECORDS_FOLDER } from '../results/days/record.js';
import { DEBTS_FOLDER } from '../results/debts.js';
import { DIGESTS_FOLDER } from '../results/digest-record.js';
import { HISTORY_DATABASE } from '../results/history-tables.js';
import { SUCCESS_MARKER } from '../results/layout.js';
import { FETCH_REPORTS_FOLDER } from '../results/reports/fetch-report.js';
import { REPORTS_FOLDER } from '../results/reports/report.js';
import { LATEST_TABLE_NAMES } from '../results/summary-tables.js';
import { STORED_TABLES } from '../results/tables.js';
import { withoutSecrets } from '../storage/hide-secrets.js';
import type { StoredFile } from '../storage/input-file.js';
import { realLocation } from '../storage/location.js';
import { counted, shortList } from '../wording.js';

const DATE = String.raw`\d{4}-\d\d-\d\d`;
const TABLE = `(${STORED_TABLES.join('|')})`;
const COMPANY = COMPANY_PATTERN;

/** All that hubscore keeps in a lake or among results, but for bronze. */
const STORED = new RegExp(
  `(^|/)(${[
    `${COMPANY}/aws/${TABLE}/${DATE}/`,
    `${TABLE}/(company_id=${COMPANY}/|${SUCCESS_MARKER}$)`,
    `(${REPORTS_FOLDER}|${FETCH_REPORTS_FOLDER})${DATE}/`,
    `(${RECORDS_FOLDER}|${DIGESTS_FOLDER}|${WITHDRAWALS_FOLDER}|${INDEX_FOLDER})${COMPANY}/`,
    `${DEBTS_FOLDER}(${COMPANY}|all)/`,
    String.raw`_locks/\w+\.\w+p\d+\.`,
    String.raw`${COMPANY}/(index\.html$|${REVIEWS_FOLDER}[\d-]{7}\.html$|(${Object.values(LATEST_TABLE_NAMES).join('|')})/)`,
    String.raw`${WARNINGS_FOLDER}${DATE}\.\w+\.json$`,
    `${CONTROLS_TABLE.database}/${CONTROLS_TABLE.name}[/.]`,
    String.raw`${HISTORY_DATABASE}/(\w+_history/|_results\.json$)`,
    String.raw`${LOGS_DATABASE}/(_bookmarks/|_runs/|_journal\.json$|\w+/(${TABLE_FILE}|${DAY_PARTITION}=${DATE}/[^/]*\.parquet)$)`,
  ].join('|')})`,
);

export interface SeparatedFiles {
  readonly inputs: StoredFile[];
  /** Those of a lake or of results. */
  readonly stored: StoredFile[];
  /** Where one of the files is, once links are followed. */
  readonly realName: (file: StoredFile) => string;
}

/**
 * Takes out of a folder's files those of any lake or results, which are told by their paths, also through links.
 * A company's bronze is input only if the folder is that company's, or lies within it.
 */
export async function separateOwnFiles(
  location: string,
  files: readonly StoredFile[],
): Promise<SeparatedFiles> {
  const root = `${slashed(await realLocation(location))}/`;
  const realNames = new Map(
    await pMap(files, async ({ name }) => [name, await realLocation(name)] as const, { concurrency: 16 }),
  );
  const realName = ({ name }: StoredFile): string => realNames.get(name) ?? name;
  const looksStored = (file: StoredFile): boolean => {
    const real = slashed(realName(file));
    return (
      [file.key, real.startsWith(root) ? real.slice(root.length) : real].some(isInBronze) ||
      [slashed(file.name), real].some((name) => STORED.test(name))
    );
  };
  // A lake may link to a folder whose own path says nothing.
  const stored = new Set(files.filter((file) => !file.isNamed && looksStored(file)).map(realName));
  return {
    inputs: files.filter((file) => !stored.has(realName(file))),
    stored: files.filter((file) => stored.has(realName(file))),
    realName,
  };
}

export function passedOverText(location: string, stored: readonly StoredFile[]): string {
  const folders = [...new Set(stored.map(({ key }) => key.replace(/\/.*/, '/')))];
  return `Passed over ${counted(stored.length, 'file')} of a lake or of results in ${withoutSecrets(location)}: ${shortList(folders, 5)}`;
}

function slashed(file: string): string {
  return file.replaceAll(path.sep, '/');
}
