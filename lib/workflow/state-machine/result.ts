import { counted } from '../../plurals.js';
import { incompleteCompanies, type Report } from '../../results/reports/report.js';

const MOST_COMPANIES_NAMED = 5;
const REPORT_LABEL = 'Report: ';

export function stateMachineName(environment: string): string {
  return `hubscore-${environment}-compliance`;
}

/** What an execution ends with: its output if it succeeds, and with `message` as the cause if it fails. */
export interface WorkflowResult {
  readonly date: string;
  readonly succeeded: number;
  readonly skipped: number;
  readonly failed: number;
  /** Companies with a gap, or skipped though they were published in the week before. */
  readonly incomplete: number;
  readonly report: string;
  readonly message: string;
}

export function workflowResult(report: Report, url: string): WorkflowResult {
  const { date, succeeded, skipped, failed } = report;
  const named = failed.slice(0, MOST_COMPANIES_NAMED).map(({ company_id }) => company_id);
  const who = named.length > 0 ? ` (${named.join(', ')}${failed.length > named.length ? ', …' : ''})` : '';
  return {
    date,
    succeeded: succeeded.length,
    skipped: skipped.length,
    failed: failed.length,
    incomplete: incompleteCompanies(report).length,
    report: url,
    message: `${counted(failed.length, 'company', 'companies')} failed${who}. ${REPORT_LABEL}${url}`,
  };
}

/** The report's URL from an execution's output or cause. There is none if it failed before collecting. */
export function reportUrlIn(text: string): string | undefined {
  return new RegExp(`${REPORT_LABEL}(s3://[^"]+\\.json)`).exec(text)?.[1];
}
