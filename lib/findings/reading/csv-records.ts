import { copyToKeep } from '../../collections.js';
import { paddedAccount } from '../../companies/accounts.js';
import { InputError } from '../../errors.js';
import { timeInCell } from '../../storage/content/sheet-date.js';
import { type HeaderRating, type StreamedRow, streamSheet } from '../../storage/content/sheet-stream.js';
import { normalizeId } from '../../storage/content/spreadsheet.js';
import type { Bytes } from '../../storage/object-store.js';
import type { Finding } from '../finding.js';
import { FINDING_KEY_IN_TEXT } from './envelopes.js';
import { normalKey } from './records/fields.js';
import { accountInId } from './records/flat-row.js';
import { isFindingColumn } from './records/parse-finding.js';

/** Unlike a title or an account, these are in no other kind of sheet. The last two hold a SIEM's whole event. */
const TELLING_HEADERS = [
  'productarn',
  'findinginfo',
  'findinginfouid',
  'cloudaccountuid',
  'compliancestatus',
  'compliancesecuritycontrolid',
  'raw',
  'rawdata',
];
const JSON_CELL = /(^|[,;\t|])"[[\s]*\{\s*["\\]"/m;
const HEADER_LIKE = /^[^,;\t|{:]{1,200}$/;

/** Undefined if the text is not CSV with a finding's columns, or with findings as JSON in its cells. */
export function csvRows(bytes: Bytes, name: string): Promise<AsyncIterable<StreamedRow[]> | undefined> {
  return streamSheet(bytes, name, headerRatingFor);
}

function headerRatingFor(sample: string): HeaderRating {
  const hasJsonCells = JSON_CELL.test(sample) && FINDING_KEY_IN_TEXT.test(sample);
  return (cells) => {
    const titles = cells.filter((cell) => HEADER_LIKE.test(cell.replaceAll('{}', '')));
    const telling = titles.filter(isTelling);
    if (telling.length > 0) return 1 + telling.length + titles.filter(isFindingColumn).length;
    const isAllTitles = titles.length === cells.filter(Boolean).length;
    return isAllTitles && hasJsonCells ? titles.length / (titles.length + 1) : 0;
  };
}

/** Also with a path before it, as in `detail.findings{}.ProductArn`. */
function isTelling(title: string): boolean {
  const parts = normalizeId(title).split('.');
  return parts.some((_, start) => TELLING_HEADERS.includes(normalKey(parts.slice(start).join('.'))));
}

/** Takes back what a spreadsheet does to an account id and to a time, or says that it cannot. One for each file. */
export class CellRepair {
  private readonly withUnclearTime = new Map<string | undefined, string>();

  apply(finding: Finding, place: () => string): Finding {
    const { id, modified: written, processed } = finding;
    const modified = written && timeInCell(written);
    const unclear = this.withUnclearTime.get(id);
    if (id !== undefined && unclear !== undefined)
      throw new InputError(
        `${place()}: the finding has several versions, and the time ${JSON.stringify(unclear)} does not tell which is the newest. Export again, or format the times as YYYY-MM-DD hh:mm:ss`,
      );
    if (written && !modified) this.withUnclearTime.set(copyToKeep(id), copyToKeep(written.slice(0, 40)));
    return {
      ...finding,
      modified,
      processed: processed && timeInCell(processed),
      account: accountOf(finding, place),
    };
  }
}

function accountOf({ account, id }: Finding, place: () => string): string | undefined {
  const text = normalizeId(account ?? '').replace(/^'|^="|"$/g, '');
  const [, digits] = /^(\d{1,3}(?:[,.' ]\d{3})+|\d{4}-\d{4}-\d{4}|\d+)(?:[.,]0{1,2})?$/.exec(text) ?? [];
  const own = accountInId(id);
  const written = digits && paddedAccount(digits.replace(/\D/g, ''));
  // 1.11122E+11, formatted as a number again, is 111122000000.
  const roundedTo = 10 ** (/0*$/.exec(written ?? '')?.[0].length ?? 0);
  if (written) return Math.abs(Number(written) - Number(own)) < roundedTo ? own : written;
  if (own !== undefined || account === undefined) return own;
  throw new InputError(
    `${place()}: ${JSON.stringify(text.slice(0, 40))} is no account id. If a spreadsheet has rounded it, export again, or open that column as text`,
  );
}
