import { copyToKeep } from '../../collections.js';
import { paddedAccount } from '../../companies/accounts.js';
import { InputError } from '../../errors.js';
import { timeInCell } from '../../storage/content/sheet-date.js';
import { type StreamedRow, streamSheet } from '../../storage/content/sheet-stream.js';
import { normalizeId } from '../../storage/content/spreadsheet.js';
import type { Bytes } from '../../storage/object-store.js';
import type { Finding } from '../finding.js';
import { FINDING_KEY_IN_TEXT } from './envelopes.js';
import { normalKey } from './records/fields.js';
import { accountInId } from './records/flat-row.js';
import { isFindingColumn } from './records/parse-finding.js';

/** Unlike `Title` or `Severity`, these are in no other kind of sheet. The last two hold a SIEM's whole event. */
const TELLING_HEADER =
  /(productarn|findinginfo(uid)?|findingid|classuid|awsaccountid|accountuid|recordstate|(compliance|workflow)status|^raw(data)?)$/;
const HEADER_LIKE = /^[^,;\t|{:]{1,200}$/;

/** Undefined if the text is not CSV with a finding's columns, or with findings as JSON in its cells. */
export function csvRows(bytes: Bytes, name: string): Promise<AsyncIterable<StreamedRow[]> | undefined> {
  return streamSheet(bytes, name, (cells, sample) => {
    const titles = cells.filter((cell) => HEADER_LIKE.test(cell.replaceAll('{}', '')));
    const telling = titles.filter((title) => TELLING_HEADER.test(normalKey(normalizeId(title))));
    if (telling.length > 0) return 1 + telling.length + titles.filter(isFindingColumn).length;
    const isAllTitles = titles.length === cells.filter(Boolean).length;
    const hasJsonCells = /"[[\s]*\{\s*["\\]"/.test(sample) && FINDING_KEY_IN_TEXT.test(sample);
    return isAllTitles && hasJsonCells ? titles.length / (titles.length + 1) : 0;
  });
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
  if (digits !== undefined) return paddedAccount(digits.replace(/\D/g, ''));
  if (!/^\d([.,]\d+)?E\+?\d+$/i.test(text)) return account;
  const own = accountInId(id);
  if (own !== undefined) return own;
  throw new InputError(
    `${place()}: a spreadsheet has rounded the account id to ${text}. Export again, or open that column as text`,
  );
}
