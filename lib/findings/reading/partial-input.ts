import { UNREADABLE } from '../../storage/content/code-pages.js';
import type { Caveat, CaveatKind } from '../caveats.js';
import type { Finding } from '../finding.js';
import { SEVERITY_LABELS } from '../tables/bronze.js';
import type { ListedControl } from './controls-file.js';

const ROW_DOUBTS = [
  'no_record_state',
  'no_workflow_status',
  'no_update_time',
  'no_standards',
  'incomplete_rows',
] as const;
export type RowDoubt = (typeof ROW_DOUBTS)[number];

/** Watches what is read for signs that it is only part of a company's findings, or of each finding. */
export class PartialInputSigns {
  private readonly seen = new Set<
    | 'cutPage'
    | 'lastPage'
    | 'noRecordState'
    | 'recordState'
    | 'workflow'
    | 'finding'
    | 'result'
    | 'pass'
    | RowDoubt
  >();
  private readonly controls = new Set<string>();
  readonly accounts = new Set<string>();

  addPage(hasNextToken: boolean): void {
    this.seen.add(hasNextToken ? 'cutPage' : 'lastPage');
  }

  /** For what one flat row shows, whatever the other findings have. */
  addDoubt(kind: RowDoubt): void {
    this.seen.add(kind);
  }

  /** Takes a finding that a score counts, or would if it were not archived. */
  addFinding(
    { format, recordState, workflow, result, account = '', control = '' }: Finding,
    isArchived: boolean,
  ): void {
    // OCSF says that a finding is archived in other ways, and says nothing when it is not.
    if (format === 'asff') this.seen.add(recordState === undefined ? 'noRecordState' : 'recordState');
    if (isArchived) return;
    this.seen.add('finding');
    if (workflow !== undefined) this.seen.add('workflow');
    this.controls.add(control);
    this.accounts.add(account);
    if (result !== undefined) this.seen.add(/^pass(ed)?$/i.test(result) ? 'pass' : 'result');
  }

  include(other: PartialInputSigns): void {
    for (const sign of other.seen) this.seen.add(sign);
    for (const control of other.controls) this.controls.add(control);
    for (const account of other.accounts) this.accounts.add(account);
  }

  caveats(listed: readonly ListedControl[] | undefined): Caveat[] {
    const { seen } = this;
    const kinds: CaveatKind[] = [];
    if (seen.has('cutPage') && !seen.has('lastPage')) kinds.push('next_token');
    const lackedByAll: Partial<Record<RowDoubt, boolean>> = {
      no_record_state: seen.has('noRecordState') && !seen.has('recordState'),
      no_workflow_status: seen.has('finding') && !seen.has('workflow'),
    };
    kinds.push(...ROW_DOUBTS.filter((kind) => lackedByAll[kind] === true || seen.has(kind)));
    if (seen.has('finding') && !seen.has('pass'))
      kinds.push(seen.has('result') ? 'nothing_passed' : 'no_result');
    return [
      ...kinds.map((kind) => ({ kind, names: [] })),
      ...(listed ? controlsCaveats(listed, this.controls) : []),
    ];
  }
}

/** What the controls table fails to say, of its own controls and of those in `found`. */
export function controlsCaveats(listed: readonly ListedControl[], found: Iterable<string> = []): Caveat[] {
  const rated = listed.filter(({ severity }) => severity !== '');
  const ids = new Set(rated.map(({ control_id }) => control_id.toUpperCase()));
  const unknown = rated
    .map(({ severity }) => severity)
    .filter((label) => !SEVERITY_LABELS.includes(label.toUpperCase()));
  const unlisted = [...found].map((id) => id.trim()).filter((id) => !ids.has(id.toUpperCase()));
  const unreadable = listed.filter(({ title, title_ja }) => [title, title_ja].join().includes(UNREADABLE));
  const caveats: Caveat[] = [
    { kind: 'unknown_severity', names: [...new Set(unknown)] },
    { kind: 'unlisted_controls', names: [...new Set(unlisted)].sort() },
    { kind: 'unreadable_titles', names: unreadable.map(({ control_id }) => control_id) },
  ];
  return caveats.filter(({ names }) => names.length > 0);
}

/** Files land one at a time. One of them may be a page among others, or a few events that all happen to fail. */
export function isProvedByOneFile({ kind }: Caveat): boolean {
  return kind === 'no_result' || ROW_DOUBTS.some((each) => each === kind);
}
