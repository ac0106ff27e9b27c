import type { JSX } from 'preact';
import type { ReviewData } from '../../../../figures/page-data.js';
import {
  type FailureList,
  type ReviewedRequirements,
  type RiskList,
} from '../../../../figures/review/review.js';
import { worstFirst } from '../../../../figures/worst-resources.js';
import { type JudgedRequirement, requirementName } from '../../../../scoring/requirements.js';
import { thousands } from '../../../../wording.js';
import { reviewDoubts } from '../../../../words/review-notes.js';
import { Card, Notice } from '../parts/card.js';
import { AccountLabel, ControlLink, ControlTitle } from '../parts/labels.js';
import { Count, Table } from '../parts/table.js';
import { Frameworks, RequirementControl } from '../requirements/frameworks.js';
import { ResourceTable } from '../resources/resource-table.js';
import { Trend } from '../scores/trend.js';
import { useWords } from '../words-context.js';
import { Attention, Fixes, MonthScore, ScoreNotes } from './summary.js';

const NO_FILTERS = {};

/** What a manager needs comes first, and fills one sheet. The lists follow. */
export function ReviewPage({ data }: { data: ReviewData }): JSX.Element {
  const words = useWords();
  const { review, days } = data;
  const { at_end: end, requirements } = review;
  const doubts = reviewDoubts(review, words);
  return (
    <>
      {doubts.length > 0 && (
        <Notice id="doubts">
          {doubts.map((doubt) => (
            <p>{doubt}</p>
          ))}
        </Notice>
      )}
      <div class="columns">
        <MonthScore review={review} />
        <Trend days={days} filters={NO_FILTERS} />
        <ScoreNotes review={review} />
      </div>
      <Fixes review={review} />
      <Attention review={review} />
      <div class="review-lists shown">
        {end && (
          <>
            <Failures id="overdue" title={words.review.overdueOn(end.date)} list={end.overdue} />
            {end.oldest.length > 0 && (
              <Card id="oldest" title={words.review.oldest} hint={words.review.oldestHint}>
                <ResourceTable rows={end.oldest} label={words.review.oldest} />
              </Card>
            )}
            <Risks risks={end.accepted_risks} ending={end.ending_risks.count} />
          </>
        )}
        <Failures id="newly-suppressed" title={words.review.newlySuppressed} list={review.newly_suppressed} />
        {end && (
          <Failures id="suppressed" title={words.review.suppressedOn(end.date)} list={end.suppressed} />
        )}
        {requirements && requirements.rows.length > 0 && (
          <Requirements
            requirements={requirements}
            isIncomplete={review.days.incomplete.includes(requirements.date)}
          />
        )}
      </div>
    </>
  );
}

function Failures({ id, title, list }: { id: string; title: string; list: FailureList }): JSX.Element {
  const words = useWords();
  const rows = list.worst.map((row) => ({
    ...row,
    note: row.suppressed_on && words.review.suppressedSince(row.suppressed_on),
  }));
  return (
    <Card id={id} title={`${title}: ${thousands(list.count)}`}>
      {rows.length > 0 && <ResourceTable rows={rows} label={title} />}
      <LeftOut count={list.count - rows.length} />
    </Card>
  );
}

/** The first `ending` of them are about to end. */
function Risks({ risks, ending }: { risks: RiskList; ending: number }): JSX.Element {
  const words = useWords();
  const { acceptedRisks, review } = words;
  return (
    <Card id="accepted" title={`${acceptedRisks}: ${thousands(risks.count)}`} hint={words.acceptedHint}>
      {risks.count > 0 && (
        <Table
          class="resources wrapping"
          label={acceptedRisks}
          headers={[
            words.resource,
            words.control,
            words.fields.account_id,
            review.until,
            `#${review.failures}`,
          ]}
        >
          {risks.first.map((risk, index) => (
            <tr>
              <th scope="row" class="resource">
                {risk.resource_id ? <code>{risk.resource_id}</code> : words.all}
                <small class="acceptance">
                  {words.approvedBy}: <bdi>{risk.approved_by}</bdi>
                  <bdi class="reason">{risk.reason}</bdi>
                </small>
              </th>
              <td class="control">
                <ControlLink id={risk.control_id} />
                <small>
                  <ControlTitle id={risk.control_id} title={risk.control_title} />
                </small>
              </td>
              <td>{risk.account_id ? <AccountLabel id={risk.account_id} /> : words.all}</td>
              <td>
                {risk.until}
                {index < ending && <small class="change doubt">{review.endsSoon}</small>}
              </td>
              <Count label={review.failures}>{thousands(risk.failures)}</Count>
            </tr>
          ))}
        </Table>
      )}
      <LeftOut count={risks.count - risks.first.length} />
    </Card>
  );
}

function Requirements({
  requirements: { date, rows, failures },
  isIncomplete,
}: {
  requirements: ReviewedRequirements;
  isIncomplete: boolean;
}): JSX.Element {
  const words = useWords();
  const detailOf = (requirement: JudgedRequirement): JSX.Element => {
    const name = requirementName(requirement);
    const controls = requirement.controls.map(({ control_id, status }) => {
      const own = failures.filter(
        (each) => each.control_id === control_id && each.requirements.includes(name),
      );
      const sum = (key: 'count' | 'accepted'): number => own.reduce((total, each) => total + each[key], 0);
      const listed = own.flatMap(({ worst }) => worst).sort(worstFirst);
      return (
        <RequirementControl
          control_id={control_id}
          status={status}
          failures={own.length > 0 && thousands(sum('count'))}
          accepted={sum('accepted')}
        >
          <ResourceTable rows={listed} label={`${name}: ${control_id}`} hasControl={false} />
          <LeftOut count={sum('count') - listed.length} />
        </RequirementControl>
      );
    });
    return <>{controls}</>;
  };
  return (
    <Frameworks requirements={rows} note={words.asOf(date)} detailOf={detailOf} isIncomplete={isIncomplete} />
  );
}

function LeftOut({ count }: { count: number }): JSX.Element {
  const words = useWords();
  return <>{count > 0 && <p class="hint">{words.review.notListed(count)}</p>}</>;
}
