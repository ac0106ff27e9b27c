import { createHash } from 'node:crypto';
import { paddedAccount } from '../../companies/accounts.js';
import { type Day, dayOf } from '../../days.js';
import { isHiddenInTable, isParquet, partitionValuesIn } from '../../engine/data-files.js';
import { parquetFooter, parquetRows } from '../../engine/parquet/read-rows.js';
import type { Row } from '../../engine/query-engine.js';
import { InputError, orError } from '../../errors.js';
import type { Finding } from '../../findings/finding.js';
import { readAsBronze } from '../../findings/ingest.js';
import { findingsFile, type FindingSource } from '../../findings/reading/findings-file.js';
import { ReadingTally } from '../../findings/reading/reading-tally.js';
import { ARRIVAL_PARTITION, BRONZE_NAMES, type Format, FORMATS } from '../../findings/tables/bronze.js';
import { type StoredFile, storedFile } from '../../storage/input-file.js';
import type { ObjectStore } from '../../storage/object-store.js';
import type { CompanyTables } from './tables.js';

const OWN_PATH = new RegExp(`^${ARRIVAL_PARTITION}=([\\d-]{10})/[0-9a-f]{32}\\.parquet$`);
const ACCOUNT_PATHS = { asff: ['aws_account_id'], ocsf: ['cloud', 'account', 'uid'] } as const;

export interface BronzeFile extends StoredFile {
  readonly format: Format;
  /** Within its table. */
  readonly path: string;
  /** Known of a file that hubscore wrote, and of no other. */
  readonly arrived: Day | undefined;
}

/** A file, and how many of its findings are to go. */
export interface Match {
  readonly file: BronzeFile;
  readonly findings: number;
  readonly isWhole: boolean;
}

export interface Search {
  readonly matches: Match[];
  /** Those of the matches, or else those that were looked for. */
  readonly accounts: string[];
  /** The names of the sources of which no file was made. */
  readonly unmatched?: string[];
  /** Why files could not be searched. */
  readonly unreadable: string[];
}

export async function listBronze(lake: ObjectStore, { folders }: CompanyTables): Promise<BronzeFile[]> {
  const files: BronzeFile[] = [];
  for (const format of FORMATS) {
    const folder = folders.get(BRONZE_NAMES[format]);
    for (const object of folder === undefined ? [] : await lake.list(folder)) {
      const path = object.key.slice(folder?.length);
      const file = { ...storedFile(lake, object, true), format, path, arrived: OWN_PATH.exec(path)?.[1] };
      if (!isHiddenInTable(path) && (await isParquet(file))) files.push(file);
    }
  }
  return files;
}

/** The files that have any finding of these accounts. */
export async function searchAccounts(files: readonly BronzeFile[], accounts: string[]): Promise<Search> {
  const match = async (file: BronzeFile): Promise<Match | undefined> => {
    let findings = 0;
    let all = 0;
    for await (const rows of parquetRows(file, [ACCOUNT_PATHS[file.format][0]])) {
      all += rows.length;
      findings += rows.filter(isOfAccounts(file, accounts)).length;
    }
    return findings > 0 ? { file, findings, isWhole: findings === all } : undefined;
  };
  return { ...(await searchEach(files, match)), accounts };
}

/** A file that cannot be read may have it. */
export async function hasAccount(files: readonly BronzeFile[], account: string): Promise<boolean> {
  for (const file of files.toReversed()) {
    const { matches, unreadable } = await searchAccounts([file], [account]);
    if (matches.length + unreadable.length > 0) return true;
  }
  return false;
}

/** Another tool's table may have the column in any letter case, as a number, or in its folders' names. */
export function isOfAccounts(
  { format, path }: BronzeFile,
  accounts: readonly string[],
): (row: Row) => boolean {
  const inPath = Object.fromEntries(partitionValuesIn(path));
  const valueIn = (row: unknown): unknown => ACCOUNT_PATHS[format].reduce(fieldOf, row);
  return (row) => {
    const value = valueIn(row) ?? valueIn(inPath);
    return (
      (typeof value === 'string' || typeof value === 'bigint' || typeof value === 'number') &&
      accounts.includes(paddedAccount(String(value)))
    );
  };
}

/**
 * The files that `ingest` made of these sources, on whichever days. They are told by their findings, since a
 * file's name depends on the release that wrote it. One that has since lost an account is told by its name.
 */
export async function searchSources(
  files: readonly BronzeFile[],
  sources: readonly FindingSource[],
): Promise<Search> {
  const wanted: Ingested[] = [];
  for (const source of sources) wanted.push(await asIngested(source));
  const matched = new Set<string>();
  const accounts = new Set<string>();
  const match = async (file: BronzeFile): Promise<Match | undefined> => {
    const { rowCount: findings } = await parquetFooter(file);
    const isNamedBy = ({ names }: Ingested): boolean => names.includes(nameOf(file.key));
    const alike = ({ contents }: Ingested): Content[] =>
      contents.filter(({ format, count }) => format === file.format && count === findings);
    if (!wanted.some((each) => isNamedBy(each) || alike(each).length > 0)) return undefined;
    const own = emptyContent(file.format);
    await findingsFile(file).read((finding) => addTo(own, finding), new ReadingTally());
    const makers = wanted.filter((each) => isNamedBy(each) || alike(each).some(({ sum }) => sum === own.sum));
    if (makers.length === 0) return undefined;
    for (const account of own.accounts) accounts.add(account);
    for (const { source } of makers) matched.add(source);
    return { file, findings, isWhole: true };
  };
  const found = await searchEach(
    files.filter(({ arrived }) => arrived !== undefined),
    match,
  );
  // With no match, the sources' own accounts are what to look for elsewhere.
  const read = wanted.flatMap(({ contents }) => contents).flatMap((content) => [...content.accounts]);
  return {
    ...found,
    unmatched: sources.map(({ name }) => name).filter((name) => !matched.has(name)),
    accounts: [...new Set(found.matches.length > 0 ? accounts : read)].filter(Boolean).sort(),
  };
}

/** Stands for some findings, in whichever order. */
interface Content {
  readonly format: Format;
  readonly accounts: Set<string>;
  count: number;
  sum: bigint;
}

/** What `ingest` makes of a source: a file for each format and day of arrival. */
interface Ingested {
  readonly source: string;
  readonly names: readonly string[];
  readonly contents: readonly Content[];
}

async function asIngested(source: FindingSource): Promise<Ingested> {
  const contents = new Map<string, Content>();
  const read: FindingSource['read'] = (handle, tally) =>
    source.read((finding) => {
      const group = finding.format + (finding.arrived ? dayOf(finding.arrived) : '');
      const content = contents.get(group) ?? emptyContent(finding.format);
      contents.set(group, content);
      addTo(content, finding);
      return handle(finding);
    }, tally);
  // Neither the company nor the time is in a file's name.
  const files = await readAsBronze(
    { ...source, read },
    { company: '', time: new Date(0) },
    new ReadingTally(),
  );
  return {
    source: source.name,
    names: files.map(({ key }) => nameOf(key)),
    contents: [...contents.values()],
  };
}

function nameOf(key: string): string {
  return key.slice(key.lastIndexOf('/') + 1);
}

function emptyContent(format: Format): Content {
  return { format, accounts: new Set(), count: 0, sum: 0n };
}

function addTo(content: Content, { id, modified, account, result, workflow }: Finding): void {
  content.count++;
  content.accounts.add(paddedAccount(account));
  // What every release has stored alike.
  content.sum += createHash('sha256')
    .update([id, modified, account, result, workflow].join('\0'))
    .digest()
    .readBigUInt64BE();
}

async function searchEach(
  files: readonly BronzeFile[],
  match: (file: BronzeFile) => Promise<Match | undefined>,
): Promise<Omit<Search, 'accounts'>> {
  const matches: Match[] = [];
  const unreadable: string[] = [];
  for (const file of files) {
    const found = await orError(match(file), InputError);
    if (found instanceof InputError) unreadable.push(found.message);
    else if (found) matches.push(found);
  }
  return { matches, unreadable };
}

function fieldOf(value: unknown, name: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  const key = name in value ? name : Object.keys(value).find((each) => each.toLowerCase() === name);
  return key === undefined ? undefined : Reflect.get(value, key);
}
