import path from 'node:path';
import pMap from 'p-map';
import type { ChooseFiles } from '../../engine/duckdb/engine.js';
import type { TableFile } from '../../engine/duckdb/lake-catalog.js';
import type { DeclaredFile } from '../../engine/duckdb/lake-relations.js';
import { orError } from '../../errors.js';
import { CompanyResults } from '../../results/company-results.js';
import { DamagedDayError } from '../../results/days/damage.js';
import { type ListedDay, listPublishedCompanies } from '../../results/days/list.js';
import { listingWarnings } from '../../results/days/listing-warnings.js';
import type { PublishedDay } from '../../results/days/published-day.js';
import type { Layout } from '../../results/layout.js';
import type { OutputTable } from '../../results/tables.js';
import { FolderStore } from '../../storage/stores/folder-store.js';

const DAYS_AT_ONCE = 16;

/** The results that a local history table is over, given where its files lie. */
export function resultsOfHistory(
  location: string,
  { partitionPath }: TableFile,
): { out: FolderStore; layout: Layout } {
  const layout = partitionPath.startsWith('company_id=') ? 'hive' : 'company';
  return { out: new FolderStore(layout === 'hive' ? path.dirname(location) : location), layout };
}

export type LeftOutDays = Record<'warn' | 'damaged', (message: string) => void>;

/** Chooses for a history table just the files that every other reader would, and says which days it leaves out. */
export function undamagedFilesOf(table: OutputTable, tell: LeftOutDays): ChooseFiles {
  return async (location, declared) => {
    const { out, layout } = resultsOfHistory(location.root, declared);
    const filesOf = async (day: PublishedDay): Promise<DeclaredFile[]> => {
      const parts = day.tables.get(table)?.parts ?? [];
      if (parts.length > 0) await day.checkTable(table);
      return pMap(parts, async (part) => ({
        path: out.url(part.key),
        hasBackslashes: await day.hasBackslashes(part),
      }));
    };
    const files: DeclaredFile[] = [];
    const companies = await listPublishedCompanies(out);
    if (companies.length === 0)
      tell.warn(
        `The history tables are over ${out.root}, which holds no results now; a run points them at its --out`,
      );
    for (const company of companies) {
      const results = new CompanyResults(out, company);
      const listing = await results.list();
      for (const warning of listingWarnings(out, listing)) tell.warn(warning);
      const days = listing.days.filter((day) => day.layout === layout);
      if (days.length < listing.days.length) {
        tell.warn(
          `The history tables show the ${layout} layout, and leave out the days that were last published in the other`,
        );
      }
      const read = (day: ListedDay): Promise<DeclaredFile[] | DamagedDayError> =>
        orError(results.open(day).then(filesOf), DamagedDayError);
      for (const found of await pMap(days, read, { concurrency: DAYS_AT_ONCE })) {
        if (found instanceof DamagedDayError) tell.damaged(found.message);
        else files.push(...found);
      }
    }
    return files;
  };
}
