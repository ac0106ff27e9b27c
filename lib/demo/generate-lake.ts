import { createHash } from 'node:crypto';
import { EXCEPTIONS_HEADER } from '../companies/exceptions-file.js';
import { addDays, type Day, daysBetween, daysIn, monthBefore } from '../days.js';
import type { Warehouse } from '../engine/catalog.js';
import type { Finding } from '../findings/finding.js';
import { ingest } from '../findings/ingest.js';
import type { FindingSource } from '../findings/reading/findings-file.js';
import { ReadingTally } from '../findings/reading/reading-tally.js';
import type { Format } from '../findings/tables/bronze.js';
import { saveControls } from '../findings/tables/controls-table.js';
import { csvText } from '../storage/content/csv-writing.js';
import { DEMO_CONTROLS, requirementsOf, standardsOf } from './controls.js';
import { type DemoResource, resourcesIn } from './resources.js';
import { type Check, DEMO_COMPANIES, DEMO_DAYS, type DemoCompany } from './story.js';

const ONE_SLIPS_IN = 25;
const REQUIREMENTS = new Map(DEMO_CONTROLS.map(({ control_id }) => [control_id, requirementsOf(control_id)]));

/**
 * Fills a lake with the story's findings, and returns its job dates. Every finding arrives again each day,
 * and in each of its company's formats, so every window is full of duplicates.
 */
export async function generateLake(lake: Warehouse, today: Day): Promise<Day[]> {
  await saveControls(lake, DEMO_CONTROLS);
  const [first = today] = [addDays(today, 1 - DEMO_DAYS), `${monthBefore(today)}-01`].sort();
  const dates = daysIn({ first, last: today });
  for (const company of DEMO_COMPANIES) {
    const checks = checksOf(company);
    for (const date of company.hasWholeMonth ? dates : dates.slice(-DEMO_DAYS)) {
      const time = new Date(`${addDays(date, -1)}T18:00:00Z`);
      const source: FindingSource = {
        name: company.id,
        async read(handle): Promise<void> {
          for (const finding of findingsOf(
            company,
            checks,
            DEMO_DAYS - daysBetween(date, today),
            time.toISOString(),
          ))
            await handle(finding);
        },
      };
      await ingest(source, { company: company.id, time }, lake, new ReadingTally());
    }
  }
  return dates;
}

/** The text of the story's exceptions file. */
export function generateExceptions(today: Day): string {
  const rows = DEMO_COMPANIES.flatMap(({ id, risks = [] }) =>
    risks.map(({ control_id, account_id, resource_id, lastDay, reason, approved_by }) => [
      id,
      control_id,
      account_id,
      resource_id,
      addDays(today, lastDay - DEMO_DAYS),
      reason,
      approved_by,
    ]),
  );
  return csvText([EXCEPTIONS_HEADER, ...rows]);
}

/** The text of the story's accounts file. */
export function generateAccounts(): string {
  const rows = DEMO_COMPANIES.flatMap(({ id, teams = {} }) =>
    Object.entries(teams).map((own) => [id, ...own]),
  );
  return csvText([['company_id', 'account_id', 'team'], ...rows]);
}

interface Fortune {
  readonly id: string;
  readonly luck: number;
  readonly slipsOn: number;
}

/** What stays the same about a finding from day to day. */
interface ResourceCheck extends Check, Fortune {
  readonly accountName: string;
  readonly resource: DemoResource;
  readonly listed: (typeof DEMO_CONTROLS)[number];
}

function checksOf({ accounts, regions }: DemoCompany): ResourceCheck[] {
  return Object.entries(accounts).flatMap(([account, accountName]) =>
    regions.flatMap((region) =>
      DEMO_CONTROLS.flatMap((listed) => {
        const check = { account, region, control: listed.control_id };
        return resourcesIn(account, region, listed.checks).map((resource) => ({
          ...check,
          ...fortuneOf(check, resource),
          accountName,
          resource,
          listed,
        }));
      }),
    ),
  );
}

function* findingsOf(
  company: DemoCompany,
  checks: readonly ResourceCheck[],
  day: number,
  time: string,
): Iterable<Finding> {
  for (const check of checks.filter((each) => company.delivers?.(day, each) ?? true)) {
    const { account, accountName, region, control, listed, resource, id, luck, slipsOn } = check;
    const isFailing =
      day >= slipsOn - (company.hasWholeMonth ? DEMO_DAYS : 0) || luck < company.failing(day, check);
    const override = company.overrides?.(day, check);
    if (override === null) continue;
    const result = override ?? (isFailing ? 'FAILED' : luck > 0.99 ? 'WARNING' : 'PASSED');
    const isSuppressed = company.suppresses?.(day, check) ?? false;
    for (const format of company.formats) {
      yield {
        format,
        id,
        account,
        region,
        control,
        product: 'Security Hub',
        modified: time,
        processed: time,
        recordState: 'ACTIVE',
        standards: standardsOf(control),
        requirements: REQUIREMENTS.get(control) ?? [],
        title: listed.title,
        accountName,
        resourceId: resource.id,
        resourceType: resource.type,
        ...spelling(format, result, isSuppressed, result === 'PASSED' ? 'INFORMATIONAL' : listed.severity),
      };
    }
  }
}

/**
 * A finding's luck, between 0 and 1, is fixed, so it changes only when the story does. A few findings also
 * slip on some day, which gives failures of every age.
 */
function fortuneOf({ account, region, control }: Check, resource: DemoResource): Fortune {
  const arn = `arn:aws:securityhub:${region}:${account}:security-control/${control}`;
  const random = createHash('sha256').update(arn).update(resource.id).digest();
  return {
    id: `${arn}/finding/${random.toString('hex', 8, 24)}`,
    luck: random.readUInt16BE(0) / 0x10000,
    slipsOn: 2 + (random.readUInt16BE(2) % (DEMO_DAYS * ONE_SLIPS_IN)),
  };
}

function spelling(
  format: Format,
  result: string,
  isSuppressed: boolean,
  severity: string,
): Pick<Finding, 'result' | 'workflow' | 'severity'> {
  const workflow = isSuppressed ? 'SUPPRESSED' : result === 'PASSED' ? 'RESOLVED' : 'NEW';
  if (format === 'asff') return { result, workflow, severity };
  const titled = (word: string): string => word.charAt(0) + word.slice(1).toLowerCase();
  return {
    result: titled(result.replace(/ED$/, '')),
    workflow: titled(workflow),
    severity: titled(severity),
  };
}
