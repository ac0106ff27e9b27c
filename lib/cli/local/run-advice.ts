import type { CompanyId } from '../../companies/company-id.js';
import { addDays, type Day } from '../../days.js';
import { tableFolder } from '../../engine/catalog.js';
import { DuckDbEngine } from '../../engine/duckdb/engine.js';
import { FieldReader } from '../../engine/field-reader.js';
import { allRows } from '../../engine/query-engine.js';
import { ARRIVAL_PARTITION, arrivalColumnOf, bronzeTable, FORMATS } from '../../findings/tables/bronze.js';
import { CompanyResults } from '../../results/company-results.js';
import type { Report } from '../../results/reports/report.js';
import { FolderStore } from '../../storage/stores/folder-store.js';
import { daySchema } from '../../validation.js';
import { shortList } from '../../wording.js';
import { listCompanies } from '../../workflow/discover.js';

const MOST_COMPANIES_NAMED = 5;

/** Why a run did not score what the user may have meant it to: a wrong id, a wrong folder or a wrong date. */
export async function adviceAfter(
  report: Report,
  engine: DuckDbEngine,
  lake: FolderStore,
): Promise<string[]> {
  const { succeeded, skipped, failed } = report;
  if (
    succeeded.length + failed.length === 0 &&
    skipped.every(({ reason }) => reason === 'No bronze tables')
  ) {
    return [await whatLakeHolds(engine, lake, skipped[0]?.company_id)];
  }

  const late = new Map<Day, CompanyId[]>();
  const early: string[] = [];
  for (const { company_id: company } of [...succeeded, ...skipped]) {
    const day = await lastArrivalDay(engine, lake, company).catch(() => undefined); // Advice is not worth a failure.
    if (day === undefined) continue;
    if (day >= report.date) late.set(day, [...(late.get(day) ?? []), company]);
    else if (day < report.window.start.slice(0, 10)) early.push(`${company} (${day})`);
  }
  return [
    ...[...late]
      .sort()
      .slice(-MOST_COMPANIES_NAMED)
      .map(
        ([day, companies]) =>
          `Findings of ${shortList(companies, MOST_COMPANIES_NAMED)} arrived on ${day}, after the window of ${report.date}. To score them, run with --date ${addDays(day, 1)}`,
      ),
    ...(early.length > 0
      ? [
          `The last findings arrived before the window for ${shortList(early, MOST_COMPANIES_NAMED)}. To score them, give the next day as --date, or more --window-days`,
        ]
      : []),
  ];
}

async function whatLakeHolds(engine: DuckDbEngine, lake: FolderStore, wanted?: CompanyId): Promise<string> {
  const companies = await listCompanies(engine);
  if (wanted !== undefined && companies.includes(wanted)) {
    if ((await new CompanyResults(lake, wanted).list()).days.length > 0)
      return `${lake.root} holds results, not findings. Give --lake the folder that ingest wrote to`;
    return `${lake.url(wanted)} has no bronze table. Its folders are: ${shortList(await lake.folders(`${wanted}/`)) || 'none'}`;
  }
  const found =
    companies.length > 0
      ? `Its companies are: ${shortList(companies)}`
      : `Its folders are: ${shortList(await lake.folders('')) || 'none'}`;
  return `The lake ${lake.root} has no company${wanted === undefined ? '' : ` ${wanted}`}. ${found}`;
}

/** From the partitions' names where they are days of arrival, and else from the rows. */
async function lastArrivalDay(
  engine: DuckDbEngine,
  lake: FolderStore,
  company: CompanyId,
): Promise<Day | undefined> {
  const days: unknown[] = [];
  for (const format of FORMATS) {
    const name = bronzeTable(company, format);
    const folders = await lake.folders(tableFolder(name));
    if (folders.length > 0 && folders.every((folder) => folder.startsWith(`${ARRIVAL_PARTITION}=`))) {
      days.push(...folders.map((folder) => folder.slice(ARRIVAL_PARTITION.length + 1)));
      continue;
    }
    const table = await engine.findTable(name);
    if (table === undefined) continue;
    const arrival = new FieldReader(table, 'bronze', engine.dialect).time(arrivalColumnOf(table));
    const [row] = await allRows(
      engine.query(
        `SELECT CAST(CAST(max(${arrival}) AS date) AS varchar) AS day FROM ${table.relation} AS bronze`,
      ),
    );
    days.push(row?.day);
  }
  return days
    .flatMap((day) => daySchema.safeParse(day).data ?? [])
    .sort()
    .at(-1);
}
