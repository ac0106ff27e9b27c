import { text } from 'node:stream/consumers';
import Papa from 'papaparse';
import { InputError } from '../../errors.js';
import { gunzipIfNeeded } from '../../storage/content/streams.js';
import { decodeText } from '../../storage/content/text.js';
import type { InputStream } from '../../storage/input-file.js';

export type ListedControl = Readonly<Record<'control_id' | 'severity', string>>;

const DELIMITERS = [',', ';', '\t', '|'];

export async function readControlsFiles(files: readonly InputStream[]): Promise<ListedControl[]> {
  return (await Promise.all(files.map(readControlsFile))).flat();
}

/** Reads the controls table as a spreadsheet may have saved it. */
async function readControlsFile(file: InputStream): Promise<ListedControl[]> {
  const decoded = await text(decodeText(gunzipIfNeeded(file.read(), file.name)));
  const content = decoded.replace(/\r\n?/g, '\n');
  for (const delimiter of DELIMITERS) {
    const { data, errors } = Papa.parse<string[]>(content, { delimiter, newline: '\n' });
    const rows = data.map((cells) => cells.map(clean));
    const headerAt = rows.findIndex((cells) => columnsOf(cells) !== undefined);
    const columns = columnsOf(rows[headerAt] ?? []);
    if (columns === undefined) continue;
    // An unclosed quote swallows every row after it.
    if (errors[0])
      throw new InputError(`${file.name}, row ${(errors[0].row ?? 0) + 1}: ${errors[0].message}`);
    const controls = rows
      .slice(headerAt + 1)
      .map((cells) => ({ control_id: cells[columns.id] ?? '', severity: cells[columns.severity] ?? '' }))
      .filter(({ control_id }) => control_id !== '');
    if (controls.length === 0) throw new InputError(`${file.name}: there are no controls under the header`);
    return controls;
  }
  const advice = content.startsWith('PK') ? '; save the workbook as CSV' : '';
  throw new InputError(`${file.name}: no row has the headers control_id and severity${advice}`);
}

function columnsOf(cells: readonly string[]): { id: number; severity: number } | undefined {
  const names = cells.map((cell) => cell.toLowerCase().replace(/[\s_-]/g, ''));
  const [id, severity] = [names.indexOf('controlid'), names.indexOf('severity')];
  return id === -1 || severity === -1 ? undefined : { id, severity };
}

/** Full-width letters, padding and invisible characters come in by typing and pasting. */
function clean(cell: string): string {
  return cell
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^"(.*)"$/, '$1');
}
