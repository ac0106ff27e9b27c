import { InputError } from '../../errors.js';
import { normalizeId, readSheet } from '../../storage/content/spreadsheet.js';
import type { InputStream } from '../../storage/input-file.js';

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
  const sheet = await readSheet(file, [ID_HEADERS, SEVERITY_HEADERS]);
  const controls: ListedControl[] = [];
  sheet.forEachRow(({ cell }) => {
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
  });
  if (controls.length === 0) throw new InputError(`${file.name}: there are no controls under the header`);
  if (controls.every(({ control_id }) => control_id.startsWith('arn:')))
    throw new InputError(`${file.name}: its ids are ARNs; a list of controls has ids such as IAM.1`);
  return controls;
}

function severityOf(label: string): string {
  return Object.entries(JAPANESE_SEVERITIES).find(([, words]) => words.includes(label))?.[0] ?? label;
}
