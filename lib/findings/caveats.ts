// The small build of zod, since this file goes into every page.
import * as z from 'zod/mini';
import { shortList } from '../wording.js';

/** Reasons to doubt a result that lie in what it was made from. */
const CAVEAT_KINDS = [
  'next_token',
  'no_record_state',
  'no_workflow_status',
  'no_update_time',
  'no_standards',
  'incomplete_rows',
  'no_result',
  'nothing_passed',
  'unknown_severity',
  'unlisted_controls',
  'unreadable_titles',
] as const;
export type CaveatKind = (typeof CAVEAT_KINDS)[number];

/** `names` are the severities or controls that it is about. */
export const caveatSchema = z.object({ kind: z.enum(CAVEAT_KINDS), names: z.array(z.string()) });
export type Caveat = Readonly<z.infer<typeof caveatSchema>>;

/** Each is given the names as a list. Customers read these too. */
export const CAVEAT_TEXTS: Readonly<Record<CaveatKind, (names: string) => string>> = {
  next_token: () => 'Every page read ends in a NextToken, so the export stops short.',
  no_record_state: () => 'Findings lack a RecordState, so archived ones count as active.',
  no_workflow_status: () => 'Findings lack a workflow status, so suppressed ones count like any other.',
  no_update_time: () => 'Findings lack a clear time of update, so an older version of one may count.',
  no_standards: () => 'Findings lack their standards, which a score is counted under.',
  incomplete_rows: () => 'Some rows lack an id, an account, a region, a control or a known result.',
  no_result: () => 'No finding has a result (Compliance.Status), so no control can pass.',
  nothing_passed: () => 'No finding passed, so the export was probably filtered, and the score is too low.',
  unknown_severity: (names) =>
    `The controls file has severities that are not understood: ${names}. Those controls' findings keep their own.`,
  unlisted_controls: (names) =>
    `Controls are missing from the controls file: ${names}. Their findings keep their own severity, so passed ones are unclassified.`,
  unreadable_titles: (names) => `The controls file has titles in an encoding that is not known: ${names}.`,
};

const ADVICE: Readonly<Partial<Record<CaveatKind, string>>> = {
  next_token: 'Export again without --max-items or --no-paginate, or add the remaining pages.',
  no_record_state: 'Export that column too, or whole findings, without a --query that drops fields.',
  no_workflow_status: 'Export Workflow.Status too, or the whole finding. WorkflowState does not say it.',
  no_update_time: 'Export UpdatedAt too, and keep it as YYYY-MM-DD hh:mm:ss in a spreadsheet.',
  no_standards: 'Export Compliance.AssociatedStandards too.',
  incomplete_rows: 'Export again, and do not edit the file.',
  no_result: 'Export whole findings.',
  nothing_passed: 'Export without a filter on the compliance or workflow status.',
  unknown_severity: 'Use CRITICAL, HIGH, MEDIUM or LOW.',
  unreadable_titles: 'Save it as CSV UTF-8.',
};

/** For the operator, who can do something about it. */
export function caveatText({ kind, names }: Caveat): string {
  return [CAVEAT_TEXTS[kind](shortList(names)), ADVICE[kind]].filter(Boolean).join(' ');
}
