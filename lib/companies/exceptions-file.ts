import { z } from 'zod';
import { groupBy } from '../collections.js';
import { InputError } from '../errors.js';
import { withoutFormulaGuard } from '../storage/content/csv-writing.js';
import { dayCellSchema } from '../storage/content/sheet-date.js';
import {
  headerKey,
  normalizeId,
  readSheet,
  type Sheet,
  type SheetRow,
} from '../storage/content/spreadsheet.js';
import type { InputStream } from '../storage/input-file.js';
import { describeIssues } from '../validation.js';
import { shortList } from '../wording.js';
import { type AcceptedRisk, LONGEST_CONTROL, LONGEST_PATTERN, LONGEST_REASON } from './accepted-risk.js';
import { accountIdSchema } from './account-schemas.js';
import { BadRows, companyIdIn, quotingFault, rowsText } from './bad-rows.js';
import { type CompanyId, companyIdSchema } from './company-id.js';
import { nameSchema, oneLine, textSchema } from './name.js';

const MISSING = 'it is missing';

const rowSchema = z.object({
  company_id: companyIdSchema,
  control_id: z
    .string()
    .min(1, { error: MISSING, abort: true })
    .max(LONGEST_CONTROL, { error: 'it is too long for the id of a control', abort: true })
    .regex(/^[^\s*,;]+$/, { error: ({ input }) => `${JSON.stringify(input)} is not the id of one control` }),
  account_id: accountIdSchema.optional(),
  resource_id: textSchema(LONGEST_PATTERN).refine(
    (id) => !/\p{Cc}/u.test(id),
    'it has more than one line; give each resource a row',
  ),
  until: z.string().min(1, MISSING).pipe(dayCellSchema),
  reason: textSchema(LONGEST_REASON).min(1, MISSING),
  approved_by: nameSchema.min(1, MISSING),
});

export const EXCEPTIONS_HEADER = Object.keys(rowSchema.shape);
const OPTIONAL_COLUMNS = ['account_id', 'resource_id'];

/** A good row of the exceptions file. */
export type Exception = AcceptedRisk & { readonly company_id: CompanyId; readonly row: number };

export interface ExceptionList {
  readonly name: string;
  readonly rows: ReadonlyMap<CompanyId, readonly Exception[]>;
  /** Why a row accepts nothing. */
  readonly problems: readonly string[];
}

/** Reads the exceptions file. A doubtful row is named and left out, and the others hold. */
export async function readExceptionsFile(file: InputStream): Promise<ExceptionList> {
  const required = EXCEPTIONS_HEADER.filter((name) => !OPTIONAL_COLUMNS.includes(name));
  const sheet = await readSheet(
    file,
    required.map((name) => [name]),
  );
  assertHeadersClear(sheet);
  const rows: Exception[] = [];
  const bad = new BadRows(sheet, (row) => String(row.number));
  sheet.forEachRow((row) => {
    const said = exceptionIn(row);
    if (typeof said === 'string') bad.add(String(row.number), `${said}. The row accepts nothing`);
    else rows.push(said);
  });
  return {
    name: file.name,
    rows: groupBy(rows, (each) => each.company_id),
    problems: [...bad.describe().values()],
  };
}

/** Names the doubtful rows. Given all companies that there are, it also names the rows of any other. */
export function exceptionWarnings(
  list: ExceptionList | undefined,
  companies?: readonly CompanyId[],
): string[] {
  if (list === undefined) return [];
  const known = new Set(companies ?? list.rows.keys());
  const others = [...list.rows].filter(([company]) => !known.has(company));
  const numbers = others.flatMap(([, own]) => own.map(({ row }) => row));
  const reason = `matches nothing, since there is no company ${shortList(others.map(([company]) => company))}`;
  return [...list.problems, ...(others.length > 0 ? [rowsText(list.name, numbers, reason)] : [])];
}

function exceptionIn(row: SheetRow): Exception | string {
  const { cell, number } = row;
  const cutOff = OPTIONAL_COLUMNS.find(row.endsBefore);
  const fault =
    quotingFault(row) ?? (cutOff && `it ends before ${cutOff}; give it an empty cell to mean all`);
  if (fault) return fault;
  const result = rowSchema.safeParse({
    company_id: companyIdIn(row),
    control_id: normalizeId(cell('control_id')),
    account_id: normalizeId(cell('account_id')) || undefined,
    // An id may have any letters, so only what cannot be seen is dropped.
    resource_id: withoutFormulaGuard(cell('resource_id').replace(/\p{Cf}/gu, '')).trim(),
    until: normalizeId(cell('until')),
    reason: oneLine(cell('reason')),
    approved_by: oneLine(cell('approved_by')),
  });
  if (!result.success) return describeIssues(result.error);
  const { company_id, control_id, account_id = '', resource_id, until, reason, approved_by } = result.data;
  return { company_id, row: number, control_id, account_id, resource_id, until, reason, approved_by };
}

/** A column of accounts or resources that was ignored would widen every row to all of them. */
function assertHeadersClear({ name, headers }: Sheet): void {
  const countOf = (column: string): number => headers.filter((each) => each === headerKey(column)).length;
  const twice = EXCEPTIONS_HEADER.find((column) => countOf(column) > 1);
  if (twice) throw new InputError(`${name}: there are two columns ${twice}; keep one`);
  const absent = OPTIONAL_COLUMNS.find((column) => countOf(column) === 0);
  const known = EXCEPTIONS_HEADER.map(headerKey);
  const other = headers.find((each) => !known.includes(each));
  if (absent && other !== undefined)
    throw new InputError(
      `${name}: the column "${other}" is not read, and there is no ${absent}, so each row would cover all. Rename that column, or add an empty ${absent}`,
    );
}
