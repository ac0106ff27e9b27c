import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ReviewData } from '../../../../figures/page-data.js';
import type { FailureList, RiskList } from '../../../../figures/review/review.js';
import { thousands } from '../../../../wording.js';
import { reviewDoubts } from '../../../../words/review-notes.js';
import { AccountLabel, ControlLink, ControlTitle, NamesContext } from '../labels.js';
import { Notice } from '../notices.js';
import { Card, Count, Table } from '../parts.js';
import { ResourceTable } from '../resources/resource-table.js';
import { type DrawTrend, Trend } from '../scores/trend.js';
import { useWords } from '../words-context.js';
import { Attention, Fixes, MonthScore, ScoreNotes } from './summary.js';

const NO_FILTERS = {};

/** What a manager needs comes first, and fills one sheet. The lists follow. */
export function ReviewPage({ data, drawTrend }: { data: ReviewData; drawTrend?: DrawTrend }): JSX.Element {
  const words = useWords();
  const { review, days } = data;
  const { at_end: end, account_names } = review;
  const names = useMemo(
    () => ({ accounts: new Map(Object.entries(account_names)), controls: new Map<string, string>() }),
    [account_names],
  );
  const doubts = reviewDoubts(review, words);
  return (
    <NamesContext.Provider value={names}>
      {doubts.length > 0 && (
        <Notice id="doubts">
          {doubts.map((doubt) => (
            <p>{doubt}</p>
          ))}
        </Notice>
      )}
      <div class="columns">
        <MonthScore review={review} />
        <Trend days={days} filters={NO_FILTERS} draw={drawTrend} />
        <ScoreNotes review={review} />
      </div>
      <Fixes review={review} />
      <Attention review={review} />
      <div class="review-lists">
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
      </div>
    </NamesContext.Provider>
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

function LeftOut({ count }: { count: number }): JSX.Element {
  const words = useWords();
  return <>{count > 0 && <p class="hint">{words.review.notListed(count)}</p>}</>;
}
