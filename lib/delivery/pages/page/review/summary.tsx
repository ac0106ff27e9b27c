import type { JSX } from 'preact';
import {
  type ChangeFigures,
  COUNTED_CHANGES,
  type Review,
  type Score,
} from '../../../../figures/review/review.js';
import { SEVERITIES } from '../../../../scoring/control-row.js';
import { scoreText } from '../../../../scoring/percent.js';
import type { Tally } from '../../../../scoring/tally.js';
import { scoreNotes } from '../../../../words/review-notes.js';
import { Card } from '../parts/card.js';
import { ControlTitle } from '../parts/labels.js';
import { countText, ScoreChange, SeverityTag } from '../parts/scores.js';
import { Table } from '../parts/table.js';
import { useWords } from '../words-context.js';

export function MonthScore({ review }: { review: Review }): JSX.Element {
  const words = useWords();
  const { start, end, change, same_accounts: same } = review.score;
  const isDoubtful = [start, end].some(({ date }) => review.days.incomplete.includes(date));
  const move = (from: Score, to: Score): JSX.Element | false =>
    change !== null && <ScoreChange before={tallyOf(from)} after={tallyOf(to)} isDoubtful={isDoubtful} />;
  return (
    <Card id="score" title={words.review.scoreOn(end.date)}>
      <p class="headline">{scoreText(tallyOf(end))}</p>
      <p>{move(start, end)}</p>
      <p class="hint">{words.review.from(scoreText(tallyOf(start)), start.date)}</p>
      <p class="same-accounts hint">{words.review.sameAccounts(same.accounts)}</p>
      <p>
        {scoreText(tallyOf(same.start))} → {scoreText(tallyOf(same.end))} {move(same.start, same.end)}
      </p>
      {isDoubtful && <p class="hint">{words.gapInComparison}</p>}
    </Card>
  );
}

export function ScoreNotes({ review }: { review: Review }): JSX.Element {
  const notes = scoreNotes(review, useWords());
  return (
    <div class="score-notes">
      {notes.map((note) => (
        <p class="hint">{note}</p>
      ))}
    </div>
  );
}

export function Fixes({ review }: { review: Review }): JSX.Element {
  const { review: words, fields, all, overdue } = useWords();
  const { by_severity, at_end: end, fixed, fixed_in_time, days_to_fix, began_on_first_day: atFirst } = review;
  if (review.counted_days === 0)
    return (
      <Card id="fixes" title={words.fixes}>
        <p class="hint">{words.noChanges}</p>
      </Card>
    );
  const severities = SEVERITIES.filter(
    (each) => each !== 'unclassified' || COUNTED_CHANGES.some((change) => by_severity[each][change] > 0),
  );
  const headers = [
    ...COUNTED_CHANGES.map((change) => words.changes[change]),
    words.median,
    words.p90,
    words.inTime,
    overdue,
  ];
  return (
    <Card id="fixes" title={words.fixes}>
      <dl class="figures">
        <Figure label={words.changes.fixed} value={fixed} />
        <Figure
          label={words.changes.began}
          value={review.began}
          note={atFirst > 0 && words.fromTheStart(atFirst)}
        />
        <Figure label={words.medianDaysToFix} value={days_to_fix.median} />
        <Figure
          label={words.inTime}
          value={fixed > 0 ? fixed_in_time : null}
          note={fixed > 0 && words.ofFixed(fixed)}
        />
      </dl>
      <Table label={words.fixes} headers={[fields.severity, ...headers.map((header) => `#${header}`)]}>
        {severities.map((severity) => (
          <FiguresRow figures={by_severity[severity]} overdue={end?.overdue.by_severity[severity]}>
            <SeverityTag severity={severity} />
          </FiguresRow>
        ))}
        <FiguresRow figures={review} overdue={end?.overdue.count}>
          <strong>{all}</strong>
        </FiguresRow>
      </Table>
      <p class="hint">{words.fixesHint}</p>
    </Card>
  );
}

function FiguresRow(props: { figures: ChangeFigures; overdue?: number; children: JSX.Element }): JSX.Element {
  const { figures, overdue } = props;
  const { median, p90 } = figures.days_to_fix;
  const counts = [
    ...COUNTED_CHANGES.map((change) => figures[change]),
    median,
    p90,
    figures.fixed_in_time,
    overdue,
  ];
  return (
    <tr>
      <th scope="row">{props.children}</th>
      {counts.map((count) => (
        <td class="number">{countText(count)}</td>
      ))}
    </tr>
  );
}

/** What the meeting has to decide on. */
export function Attention({ review }: { review: Review }): JSX.Element {
  const words = useWords();
  const { at_end: end, newly_suppressed } = review;
  if (end === null)
    return (
      <Card id="attention" title={words.review.attention}>
        <p class="hint">{words.review.noResources}</p>
      </Card>
    );
  const [oldest] = end.oldest;
  const { accepted_risks: accepted, ending_risks: ending, deadlines } = end;
  const { critical, high, medium, low } = deadlines;
  return (
    <Card id="attention" title={words.review.attention}>
      <dl class="figures">
        <Figure
          label={words.overdue}
          value={end.overdue.count}
          tone="bad"
          note={
            oldest &&
            words.review.oldestAge((oldest.age_at_least ? words.daysAtLeast : words.days)(oldest.age_days))
          }
        />
        <Figure
          label={words.acceptedRisks}
          value={accepted.count}
          note={words.review.covering(accepted.failures)}
        />
        <Figure
          label={words.review.endingRisks}
          value={ending.count}
          tone="doubt"
          note={ending.first[0] && words.review.firstEnds(ending.first[0].until)}
        />
        <Figure
          label={words.suppressed}
          value={end.suppressed.count}
          note={words.review.thisMonth(newly_suppressed.count)}
        />
      </dl>
      {end.overdue.by_control.length > 0 && (
        <ul class="most-overdue">
          {end.overdue.by_control.map(({ control_id, control_title, severity, count }) => (
            <li>
              <SeverityTag severity={severity} /> <strong>{words.review.overdueIn(count, control_id)}</strong>{' '}
              <ControlTitle id={control_id} title={control_title} />
            </li>
          ))}
        </ul>
      )}
      <p class="hint">{words.review.deadlines([critical, high, medium, low].join(' / '))}</p>
    </Card>
  );
}

function Figure(props: {
  label: string;
  value: number | null;
  note?: string | false;
  tone?: string;
}): JSX.Element {
  return (
    <div>
      <dt>{props.label}</dt>
      <dd>
        <strong class={props.value ? props.tone : undefined}>{countText(props.value)}</strong>
        {props.note && <small class="hint">{props.note}</small>}
      </dd>
    </div>
  );
}

function tallyOf({ total_rules, total_passed }: Score): Tally {
  return { total: total_rules, passed: total_passed };
}
