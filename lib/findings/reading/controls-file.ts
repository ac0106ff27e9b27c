import { Readable } from 'node:stream';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { JsonCursor } from '../../storage/content/json-cursor.js';
import {
  headerKey,
  normalizeId,
  sheetIn,
  type SheetRow,
  sheetText,
} from '../../storage/content/spreadsheet.js';
import type { InputStream } from '../../storage/input-file.js';
import { shortList } from '../../wording.js';
import { detailField } from './records/fields.js';

/** hubscore's own, the API's, and the console's in English and Japanese. */
const ID_HEADERS = ['control_id', 'SecurityControlId', 'コントロール ID', 'ID'];
const SEVERITY_HEADERS = ['severity', 'SeverityRating', '重要度', '重大度'];
const JAPANESE_SEVERITIES: Readonly<Record<string, readonly string[]>> = {
  CRITICAL: ['重大', '重要', '緊急', 'クリティカル'],
  HIGH: ['高', '高い'],
  MEDIUM: ['中', '中程度'],
  LOW: ['低', '低い'],
  INFORMATIONAL: ['情報', '情報提供'],
};

const JSON_START = /^\s*(\{\s*["}]|\[\s*[{\]])/;
/** Of `list-security-control-definitions`, `batch-get-security-controls`, and any other tool. */
const LIST_KEYS = ['SecurityControlDefinitions', 'SecurityControls', 'Controls', 'Rows'].map(headerKey);

const objectSchema = z.record(z.string(), z.unknown());

export type ListedControl = {
  readonly control_id: string;
  readonly severity: string;
  readonly title?: string;
  readonly title_ja?: string;
};

export async function readControlsFiles(files: readonly InputStream[]): Promise<ListedControl[]> {
  return (await Promise.all(files.map(readControlsFile))).flat();
}

async function readControlsFile(file: InputStream): Promise<ListedControl[]> {
  const text = await sheetText(file);
  const controls: ListedControl[] = [];
  const add = ({ cell }: Pick<SheetRow, 'cell'>): void => {
    const control_id = normalizeId(cell(...ID_HEADERS));
    const severity = severityOf(normalizeId(cell(...SEVERITY_HEADERS)));
    // A total or a note below the table has neither a control's number nor a severity.
    if (/\d/.test(control_id) || (control_id !== '' && severity !== ''))
      controls.push({
        control_id,
        severity,
        title: cell('title', 'control_title', 'タイトル') || undefined,
        title_ja: cell('title_ja') || undefined,
      });
  };
  if (JSON_START.test(text)) for (const control of await controlsInJson(text, file.name)) add(control);
  else sheetIn(file, text, [ID_HEADERS, SEVERITY_HEADERS]).forEachRow(add);
  if (controls.length === 0)
    throw new InputError(
      `${file.name}: there are no controls ${JSON_START.test(text) ? 'in its list' : 'under the header'}`,
    );
  if (controls.every(({ control_id }) => control_id.startsWith('arn:')))
    throw new InputError(`${file.name}: its ids are ARNs; a list of controls has ids such as IAM.1`);
  return controls;
}

/** The controls as rows, from any run of pages, arrays and single controls. */
async function controlsInJson(text: string, name: string): Promise<Pick<SheetRow, 'cell'>[]> {
  const cursor = new JsonCursor(Readable.from([text])[Symbol.asyncIterator](), name);
  const controlsIn = (value: unknown): Pick<SheetRow, 'cell'>[] => {
    if (Array.isArray(value)) return value.flatMap(controlsIn);
    const object = objectSchema.safeParse(value).data ?? {};
    const fields = new Map(Object.entries(object).map(([key, field]) => [headerKey(key), field]));
    const list = LIST_KEYS.map((key) => fields.get(key)).find(Array.isArray);
    if (list) return controlsIn(list);
    const fieldOf = (headers: readonly string[]): unknown =>
      fields.get(headers.map(headerKey).find((key) => fields.has(key)) ?? '');
    const cell = (...headers: string[]): string => detailField.parse(fieldOf(headers))?.trim() ?? '';
    if (cell(...ID_HEADERS) !== '' && fieldOf(SEVERITY_HEADERS) !== undefined) return [{ cell }];
    throw new InputError(
      `${name}: a control needs the texts SecurityControlId and SeverityRating, but one record has ${shortList(Object.keys(object)) || 'no keys'}`,
    );
  };
  const pages = [];
  while ((await cursor.peek()) !== undefined) {
    const parsed = await cursor.value();
    if (typeof parsed === 'string') throw cursor.problem('it is nested too deeply for a list of controls');
    pages.push(controlsIn(parsed.value));
  }
  return pages.flat();
}

function severityOf(label: string): string {
  return Object.entries(JAPANESE_SEVERITIES).find(([, words]) => words.includes(label))?.[0] ?? label;
}
