import { InputError } from '../errors.js';
import { headerKey, normalizeId, type Sheet, type SheetRow } from '../storage/content/spreadsheet.js';
import { shortList, thousands } from '../wording.js';
import { isRealCompany } from './company-id.js';

/** Each is named in a report, and a file with more is not the kind of file that it was given as. */
const MOST_BAD_ROWS = 20_000;

/** A spreadsheet likes to start a cell with a capital. */
export function companyIdIn({ cell }: SheetRow): string {
  return normalizeId(cell('company_id')).toLowerCase();
}

/** What a missing or a stray quote has done to the row. Two stray ones would show others' rows to its company. */
export function quotingFault(row: SheetRow): string | undefined {
  if (row.overflows) return 'there are more cells than headers; put a text that has a comma in quotes';
  const swallowed = row.inLaterLines('company_id').find((cell) => isRealCompany(cell.toLowerCase()));
  return swallowed && 'a stray quote has made the next rows part of one of its cells, so they are not read';
}

/** Refuses a sheet that lacks one of these columns, and has a header that looks like it. */
export function assertHeadersKnown(
  { name, headers }: Sheet,
  lookAlikes: Readonly<Record<string, RegExp>>,
): void {
  for (const [column, pattern] of Object.entries(lookAlikes)) {
    const alike = headers.find((header) => pattern.test(header));
    if (alike !== undefined && !headers.includes(headerKey(column)))
      throw new InputError(
        `${name}: the column "${alike}" is not read; name it ${column}, or add an empty column of that name`,
      );
  }
}

export function rowsText(file: string, numbers: readonly number[], reason: string): string {
  return `${file}, ${numbers.length > 1 ? 'rows' : 'row'} ${shortList(numbers.map(String))}: ${reason}`;
}

/** The rows of an operator's file that are not used, by what they are about. Rows about one thing go together. */
export class BadRows {
  private readonly reasons = new Map<string, string>();

  constructor(
    private readonly sheet: Sheet,
    private readonly keyOf: (row: SheetRow) => string,
  ) {}

  has(key: string): boolean {
    return this.reasons.has(key);
  }

  add(key: string, reason: string): void {
    if (this.reasons.set(key, reason).size <= MOST_BAD_ROWS) return;
    const [first] = this.reasons.values();
    throw new InputError(
      `${this.sheet.name} has more than ${thousands(MOST_BAD_ROWS)} bad rows, and is not read. The first: ${first ?? ''}`,
    );
  }

  /** For each key, a sentence that names its rows. They are in the file's order. */
  describe(): Map<string, string> {
    const { sheet, reasons } = this;
    const numbers = new Map<string, number[]>();
    if (reasons.size > 0)
      sheet.forEachRow((row) => {
        const key = this.keyOf(row);
        if (reasons.has(key) && !numbers.get(key)?.push(row.number)) numbers.set(key, [row.number]);
      });
    return new Map(
      [...numbers].map(([key, own]) => [key, rowsText(sheet.name, own, reasons.get(key) ?? '')]),
    );
  }
}
