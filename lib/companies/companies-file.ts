import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { groupBy } from '../collections.js';
import { InputError } from '../errors.js';
import { normalizeId, readSheet, type SheetRow } from '../storage/content/spreadsheet.js';
import type { InputStream } from '../storage/input-file.js';
import { describeIssues, externalIdSchema, regionSchema, roleArnSchema } from '../validation.js';
import { shortList } from '../wording.js';
import { assertHeadersKnown, BadRows, companyIdIn, quotingFault } from './bad-rows.js';
import { type CompanyId, companyIdSchema, isCompanyId } from './company-id.js';
import { type Language, LANGUAGES } from './languages.js';
import { nameSchema } from './name.js';
import { targetsSchema } from './targets.js';
import { viewersSchema } from './viewers.js';

const NAME_HEADERS = ['name', 'company_name', 'display_name'];
const COLUMNS_WITHOUT_URL = ['company_id', ...NAME_HEADERS, 'language', 'lang', 'external_id', 'region'];

const LANGUAGE_NAMES: Readonly<Record<Language, RegExp>> = {
  en: /^(en([-_][a-z]{2})?|eng|english|英語)$/i,
  ja: /^(ja([-_]jp)?|jpn?|japanese|日本語)$/i,
};

export type Company = Readonly<Omit<z.output<typeof rowSchema>, 'company_id'>>;

export interface CompanyList {
  readonly companies: ReadonlyMap<CompanyId, Company>;
  /** Why a row is not used, by what stands in its `company_id`. */
  readonly problems: ReadonlyMap<string, string>;
}

export const NO_COMPANIES: CompanyList = { companies: new Map(), problems: new Map() };

/** For work that must not go ahead on a guess: throws if the company's row is bad. */
export function checkedRowOf({ companies, problems }: CompanyList, company: CompanyId): Company | undefined {
  const problem = problems.get(company);
  if (problem !== undefined) throw new InputError(problem);
  return companies.get(company);
}

/** A column under another header would be ignored, and the wrong region fetched or nobody told. */
const LOOK_ALIKES = {
  notify: /notif|webhook/,
  role_arn: /role.*arn|^(iam)?role$/,
  external_id: /^ext(ernal)?id$|^external$/,
};

const rowSchema = z.object({
  company_id: companyIdSchema,
  name: nameSchema.optional(),
  language: z
    .string()
    .transform((text) => LANGUAGES.find((each) => LANGUAGE_NAMES[each].test(text)) ?? text)
    .pipe(z.enum(LANGUAGES, { error: ({ input }) => `${JSON.stringify(input)} is neither en nor ja` }))
    .optional(),
  role_arn: roleArnSchema.optional(),
  external_id: externalIdSchema.optional(),
  region: regionSchema.optional(),
  notify: targetsSchema.optional(),
  viewers: viewersSchema.optional(),
});

export const COMPANIES_COLUMNS = Object.keys(rowSchema.shape);

/** Reads the companies file. A bad row is named and left out, and costs no other company anything. */
export async function readCompaniesFile(file: InputStream): Promise<CompanyList> {
  const sheet = await readSheet(file, [['company_id']]);
  // A sales region means nothing to a file that fetches nothing.
  assertHeadersKnown(sheet, {
    ...(sheet.headers.includes('rolearn') && { region: /region/ }),
    ...LOOK_ALIKES,
  });
  const companies = new Map<CompanyId, Company>();
  const bad = new BadRows(sheet, companyIdIn);
  const refuse = (id: string, reason: string): void => {
    bad.add(id, reason);
    if (isCompanyId(id)) companies.delete(id);
  };
  sheet.forEachRow((row) => {
    if (bad.has(companyIdIn(row))) return;
    const said = companyIn(row);
    if (typeof said === 'string') {
      refuse(companyIdIn(row), said);
      return;
    }
    const { company_id: id, ...company } = said;
    const earlier = companies.get(id);
    if (earlier === undefined) companies.set(id, company);
    // Either name might be another company's.
    else if (!isDeepStrictEqual(earlier, company)) refuse(id, `they disagree about ${id}; keep one`);
  });
  for (const ids of sharingAnAccount(companies))
    for (const id of ids)
      refuse(id, `role_arn: ${shortList(ids, 3)} would all get the findings of one account and region`);
  const problems = bad.describe();
  if (companies.size + problems.size === 0)
    throw new InputError(`${file.name}: there are no companies under the header`);
  return { companies, problems };
}

/** A row that was copied and not fully edited would put one company's findings under another's name. */
function sharingAnAccount(companies: ReadonlyMap<CompanyId, Company>): CompanyId[][] {
  const fetched: [CompanyId, Company][] = [];
  for (const entry of companies) if (entry[1].role_arn !== undefined) fetched.push(entry);
  return [...groupBy(fetched, ([, { role_arn = '' }]) => role_arn.split(':')[4] ?? '').values()].flatMap(
    (same) => {
      const clashing = same.filter(([id, { region }]) =>
        same.some(([other, own]) => other !== id && (own.region ?? region) === (region ?? own.region)),
      );
      return clashing.length > 0 ? [clashing.map(([id]) => id)] : [];
    },
  );
}

/** What a row says, or what is wrong with it. */
function companyIn(row: SheetRow): z.output<typeof rowSchema> | string {
  const fault = quotingFault(row);
  if (fault) return fault;
  // It may be a webhook's, which no message may quote and no page may show.
  if (COLUMNS_WITHOUT_URL.some((name) => normalizeId(row.cell(name)).includes('://')))
    return 'it has a URL where none belongs';
  const code = (...headers: string[]): string | undefined => normalizeId(row.cell(...headers)) || undefined;
  const cells = {
    company_id: companyIdIn(row),
    name: row.cell(...NAME_HEADERS).replace(/\s*\n\s*/g, ' ') || undefined,
    language: code('language', 'lang'),
    role_arn: code('role_arn'),
    external_id: code('external_id'),
    region: code('region')?.toLowerCase(),
    notify: code('notify'),
    viewers: code('viewers'),
  };
  // Empty cells get no key, which halves the room that a long list takes.
  const result = rowSchema.safeParse(
    Object.fromEntries(Object.entries(cells).filter(([, cell]) => cell !== undefined)),
  );
  return result.success ? result.data : describeIssues(result.error);
}
