import { frameworksOf } from '../../figures/frameworks.js';
import {
  type AtEnd,
  type ChangeFigures,
  COUNTED_CHANGES,
  type FailureList,
  type Review,
  type RiskList,
  type Score,
} from '../../figures/review/review.js';
import { SEVERITIES } from '../../scoring/control-row.js';
import { signedPoints } from '../../scoring/percent.js';
import { counted, printable, thousands } from '../../wording.js';
import { ENGLISH } from '../../words/english.js';
import { reviewDoubts, scoreNotes } from '../../words/review-notes.js';
import { frameworkLine } from './frameworks.js';
import { resourcesTable } from './resources.js';
import { table } from './table.js';

const ROWS_IN_TABLE = 10;
const WORDS = ENGLISH.review;

export function reviewText(review: Review, name: string | undefined, width: number): string[] {
  const { company_id, month, by_severity, began_on_first_day, at_end, newly_suppressed } = review;
  const severities = SEVERITIES.filter((each) =>
    COUNTED_CHANGES.some((change) => by_severity[each][change] > 0),
  );
  const frameworks = frameworksOf(review.requirements?.rows ?? []).map(frameworkLine);
  const lines = (texts: readonly string[]): string => texts.map(printable).join('\n');
  return [
    lines([`${name ?? company_id}: ${WORDS.titleOf(month)}`, ...reviewDoubts(review, ENGLISH)]),
    scoresTable(review),
    lines(scoreNotes(review, ENGLISH)),
    review.counted_days === 0
      ? WORDS.noChanges
      : table(
          ['Severity', 'Began', 'Fixed', 'Removed', 'Returned', 'Median days', 'p90 days', 'Fixed in time'],
          [...severities.map((each) => figuresRow(each, by_severity[each])), figuresRow('all', review)],
        ),
    began_on_first_day > 0
      ? `Of those that began, ${thousands(began_on_first_day)} were there on their account's first day on record.`
      : '',
    ...(at_end ? endTexts(at_end, width) : [WORDS.noResources]),
    failuresText(WORDS.newlySuppressed, newly_suppressed, width),
    frameworks.length > 0
      ? lines([ENGLISH.requirements.title, ...frameworks, ENGLISH.requirements.caution])
      : '',
  ];
}

function scoresTable({ score }: Review): string {
  const row = (
    label: string,
    { start, end, change }: { start: Score; end: Score; change: number | null },
  ): string[] => [
    label,
    ...[start, end].map((each) => (each.score === null ? '-' : `${each.score}%`)),
    change === null ? '-' : signedPoints(change),
  ];
  const same = `The ${counted(score.same_accounts.accounts, 'account')} at both ends`;
  return table(
    ['Score', score.start.date, score.end.date, 'Points'],
    [row('All accounts', score), row(same, score.same_accounts)],
  );
}

function figuresRow(label: string, figures: ChangeFigures): string[] {
  const { days_to_fix, fixed_in_time } = figures;
  const counts = [...COUNTED_CHANGES.map((change) => figures[change]), days_to_fix.median, days_to_fix.p90];
  return [label, ...[...counts, fixed_in_time].map((count) => (count === null ? '-' : thousands(count)))];
}

function endTexts(end: AtEnd, width: number): string[] {
  return [
    failuresText(WORDS.overdueOn(end.date), end.overdue, width),
    end.oldest.length > 0 ? `${WORDS.oldest}\n${resourcesTable(end.oldest, width)}` : '',
    risksText(end.accepted_risks, end.ending_risks, width),
    failuresText(WORDS.suppressedOn(end.date), end.suppressed, width),
  ];
}

function failuresText(heading: string, { count, worst }: FailureList, width: number): string {
  return listText(
    `${heading}: ${thousands(count)}`,
    count,
    resourcesTable(worst.slice(0, ROWS_IN_TABLE), width),
  );
}

/** Those that end first come first. */
function risksText({ count, first }: RiskList, ending: RiskList, width: number): string {
  const rows = first
    .slice(0, ROWS_IN_TABLE)
    .map((risk, index) => [
      risk.until + (index < ending.count ? ' (soon)' : ''),
      risk.control_id,
      risk.account_id || 'all',
      risk.resource_id || 'all',
      thousands(risk.failures),
      risk.approved_by,
      risk.reason,
    ]);
  return listText(
    `${ENGLISH.acceptedRisks}: ${thousands(count)}. ${WORDS.endingRisks}: ${thousands(ending.count)}`,
    count,
    table(['Until', 'Control', 'Account', 'Resource', 'Failures', 'Approved by', 'Reason'], rows, width),
  );
}

function listText(heading: string, count: number, rows: string): string {
  const more = count > ROWS_IN_TABLE ? [ENGLISH.digest.more(count - ROWS_IN_TABLE)] : [];
  return [heading, ...(count > 0 ? [rows] : []), ...more].join('\n');
}
