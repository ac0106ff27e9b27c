import { type AccountList, readAccountsFile } from '../companies/accounts-file.js';
import { type CompanyList, NO_COMPANIES, readCompaniesFile } from '../companies/companies-file.js';
import { type ExceptionList, readExceptionsFile } from '../companies/exceptions-file.js';
import { InputError } from '../errors.js';
import { findS3File } from '../storage/stores/s3-store.js';
import { s3 } from './s3.js';
import type { CompaniesSettings } from './settings.js';

export const companiesOfRun = oncePerRun(readCompanies);
export const accountsOfRun = oncePerRun(readAccounts);
export const exceptionsOfRun = oncePerRun(readExceptions);

/** An operator's file is read anew for each run, and once for all of that run's companies that this process serves. */
function oncePerRun<List>(
  read: (settings: CompaniesSettings) => Promise<List>,
): (runId: string, settings: CompaniesSettings) => Promise<List> {
  let last: { runId: string; list: List } | undefined;
  return async (runId, settings) => {
    if (last?.runId !== runId) last = { runId, list: await read(settings) };
    return last.list;
  };
}

async function readCompanies({ COMPANIES_URL, COMPANIES_REQUIRED }: CompaniesSettings): Promise<CompanyList> {
  if (COMPANIES_URL === undefined) return NO_COMPANIES;
  const file = await findS3File(COMPANIES_URL, s3);
  if (file) return readCompaniesFile(file);
  const absent = `There is no companies file at ${COMPANIES_URL}`;
  if (COMPANIES_REQUIRED) throw new InputError(absent);
  return { ...NO_COMPANIES, problems: new Map([['', absent]]) };
}

/** Undefined if there is no such file. One that cannot be read is an error, since it may keep two companies apart. */
export async function readAccounts({ ACCOUNTS_URL }: CompaniesSettings): Promise<AccountList | undefined> {
  const file = ACCOUNTS_URL === undefined ? undefined : await findS3File(ACCOUNTS_URL, s3);
  return file && readAccountsFile(file);
}

async function readExceptions({ EXCEPTIONS_URL }: CompaniesSettings): Promise<ExceptionList | undefined> {
  const file = EXCEPTIONS_URL === undefined ? undefined : await findS3File(EXCEPTIONS_URL, s3);
  return file && readExceptionsFile(file);
}
