import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type ExportFormat, type Sheet, useBrowser, useChoice, useSearch } from '../browser.js';
import { useWords } from '../words-context.js';

/** A workbook is built whole in memory, and a tab has only so much. */
const MOST_XLSX_ROWS = 120_000;

export function SearchBox({ list, label, hint }: Record<'list' | 'label' | 'hint', string>): JSX.Element {
  const words = useWords();
  const [query, setQuery] = useSearch(list);
  return (
    <input
      type="search"
      class="needs-script"
      aria-label={`${words.search}: ${label}`}
      placeholder={hint}
      value={query}
      onInput={({ currentTarget }) => setQuery(currentTarget.value)}
    />
  );
}

/** `name` is that of its choice in the address. */
export function Switch({ name, label }: Record<'name' | 'label', string>): JSX.Element {
  const [value, choose] = useChoice(name);
  return (
    <label class="inline">
      <input
        type="checkbox"
        name={name}
        checked={value !== undefined}
        onChange={() => choose(value === undefined ? '1' : undefined)}
      />
      {label}
    </label>
  );
}

export function ExportButtons({ count, sheet }: { count: number; sheet: () => Sheet }): JSX.Element {
  const words = useWords();
  const { save } = useBrowser();
  const [state, setState] = useState<'idle' | 'busy' | 'failed' | 'refused'>('idle');
  const start = async (format: ExportFormat): Promise<void> => {
    if (state === 'busy') return;
    if (format === 'xlsx' && count > MOST_XLSX_ROWS) {
      setState('refused');
      return;
    }
    setState('busy');
    // Lets the page say so before the work begins.
    await new Promise((resolve) => setTimeout(resolve, 20));
    await save?.(sheet(), format);
    setState('idle');
  };
  const onClick = (format: ExportFormat) => (): void => void start(format).catch(() => setState('failed'));
  const notes = {
    idle: '',
    busy: words.exporting,
    failed: words.exportFailed,
    refused: count > MOST_XLSX_ROWS && words.tooManyRows(MOST_XLSX_ROWS),
  };
  return (
    <div class="exports">
      <button type="button" name="export" disabled={count === 0} onClick={onClick('csv')}>
        {words.exportRows(count, 'CSV')}
      </button>
      <button
        type="button"
        name="xlsx"
        disabled={count === 0}
        title={words.exportRows(count, '.xlsx')}
        onClick={onClick('xlsx')}
      >
        Excel (.xlsx)
      </button>
      <span class="hint" role="status">
        {notes[state]}
      </span>
    </div>
  );
}
