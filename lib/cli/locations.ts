import { type AccountList, readAccountsFile } from '../companies/accounts-file.js';
import { type CompanyList, NO_COMPANIES, readCompaniesFile } from '../companies/companies-file.js';
import { type ExceptionList, readExceptionsFile } from '../companies/exceptions-file.js';
import type { Warehouse } from '../engine/catalog.js';
import { LakeCatalog } from '../engine/duckdb/lake-catalog.js';
import { UsageError } from '../errors.js';
import { type ListedControl, readControlsFiles } from '../findings/reading/controls-file.js';
import type { InputStream } from '../storage/input-file.js';
import { listFiles, pipeAt } from '../storage/list-inputs.js';
import { isUrl, openExistingStore, openStore } from '../storage/location.js';
import type { ObjectStore } from '../storage/object-store.js';
import { FolderStore } from '../storage/stores/folder-store.js';
import { Terminal } from './output/terminal.js';

/** A lake to write to: a folder, or an S3 prefix whose tables are registered in Glue. */
export async function openLake(location: string, terminal: Terminal): Promise<Warehouse> {
  if (isUrl(location) && !/^s3:/i.test(location))
    throw new UsageError('--lake must be a folder or an s3:// prefix');
  const store = await openStore(location);
  if (store instanceof FolderStore) return { store, catalog: new LakeCatalog(store) };
  const { GlueCatalog } = await import('../engine/athena/glue-catalog.js');
  return { store, catalog: new GlueCatalog({ warn: (message) => terminal.warn(message) }) };
}

/** The published results that `--from` names. */
export function openResults(location: string): Promise<ObjectStore> {
  return openExistingStore(location, '--from');
}

/** The controls in the file, folder or pipe that `--controls` names. */
export async function readControlsAt(location: string): Promise<ListedControl[]> {
  const pipe = await pipeAt(location);
  const inputs = pipe ? [pipe] : await listFiles(location);
  if (inputs.length === 0) throw new UsageError(`There are no files in ${location}`);
  return readControlsFiles(inputs);
}

/** The companies in the file or pipe that `--companies` names, if it names one. */
export async function readCompaniesAt(location: string | undefined): Promise<CompanyList> {
  return location === undefined ? NO_COMPANIES : readCompaniesFile(await oneFileAt(location, '--companies'));
}

/** The same for `--accounts`. It warns of each bad row. */
export async function readAccountsAt(
  location: string | undefined,
  terminal: Terminal,
): Promise<AccountList | undefined> {
  if (location === undefined) return undefined;
  const list = await readAccountsFile(await oneFileAt(location, '--accounts'));
  for (const problem of list.problems) terminal.warn(problem);
  return list;
}

/** The same for `--exceptions`. */
export async function readExceptionsAt(
  { exceptions: location, resources }: { exceptions?: string; resources: boolean },
  terminal: Terminal,
): Promise<ExceptionList | undefined> {
  if (location === undefined) return undefined;
  if (!resources)
    throw new UsageError('--exceptions accepts failing resources, which --no-resources leaves out');
  const list = await readExceptionsFile(await oneFileAt(location, '--exceptions'));
  for (const problem of list.problems) terminal.warn(problem);
  return list;
}

async function oneFileAt(location: string, flag: string): Promise<InputStream> {
  const file = (await pipeAt(location)) ?? (await listFiles(location)).at(0);
  if (file?.isNamed) return file;
  throw new UsageError(`${flag}: ${location} is a folder; name the CSV file`);
}
