import type { JSX } from 'preact';
import { CHANGE_KINDS } from '../../../../changes/control-changes.js';
import type { ShownChange } from '../../../../figures/shown-changes.js';
import { signedPoints } from '../../../../scoring/percent.js';
import { thousands } from '../../../../wording.js';
import type { Words } from '../../../../words/english.js';
import { standardName } from '../../../../words/standards.js';
import { Card } from '../parts/card.js';
import { AccountLabel, ControlLink, ControlTitle, useLabels } from '../parts/labels.js';
import { SeverityTag } from '../parts/scores.js';
import { useShowMore } from '../parts/show-more.js';
import { Count, Table } from '../parts/table.js';
import { useWords } from '../words-context.js';

export function Changes({ changes }: { changes: readonly ShownChange[] | undefined }): JSX.Element {
  const { since, noComparison } = useLabels();
  const words = useWords();
  const movers = changes?.filter(({ points }) => points !== undefined).length ?? 0;
  const [shown, more] = useShowMore(changes ?? []);
  return (
    <Card
      id="changes"
      title={words.controlChanges}
      hint={changes && [changeCounts(changes, words), since].filter(Boolean).join(' · ')}
    >
      {movers > 0 && <p class="hint">{words.movers(movers)}</p>}
      {shown.length === 0 ? (
        <p class="empty">{changes ? words.noChanges : noComparison}</p>
      ) : (
        <Table
          class="wrapping"
          label={words.controlChanges}
          headers={[
            words.change,
            words.control,
            words.fields.severity,
            words.fields.account_id,
            words.fields.region_id,
            ...(movers > 0 ? [`#${words.gain}`] : []),
          ]}
        >
          {shown.map((change) => (
            <ChangeRow change={change} hasPoints={movers > 0} />
          ))}
        </Table>
      )}
      {more}
    </Card>
  );
}

/** As in "Newly failing: 3 · Fixed: 1". */
export function changeCounts(changes: readonly ShownChange[], words: Words): string {
  const counts = new Map<string, number>();
  for (const { change } of changes) counts.set(change, (counts.get(change) ?? 0) + 1);
  return CHANGE_KINDS.filter((kind) => counts.has(kind))
    .map((kind) => `${words.changes[kind]}: ${thousands(counts.get(kind) ?? 0)}`)
    .join(' · ');
}

function ChangeRow({ change, hasPoints }: { change: ShownChange; hasPoints: boolean }): JSX.Element {
  const words = useWords();
  const { after, account_id, region_id, standard_id, in_gap } = change;
  const [tone, sign] =
    after === 'FAILED' ? ['bad', '✕'] : change.change === 'fixed' ? ['good', '✓'] : ['neutral', '–'];
  return (
    <tr>
      <td class={`change ${tone}`}>
        <span aria-hidden="true">{sign} </span>
        {change.change === 'disappeared' && in_gap ? words.missing : words.changes[change.change]}
        {after && change.change === 'appeared' && ` (${words.statuses[after]})`}
      </td>
      <th scope="row" class="control" title={standard_id ? standardName(standard_id) : undefined}>
        <ControlLink id={change.control_id} /> <ControlTitle id={change.control_id} />
        {change.needsStandard && (
          <small class="hint">{standardName(standard_id ?? '') || words.noStandard}</small>
        )}
      </th>
      <td>
        <SeverityTag severity={change.severity} />
      </td>
      <td>
        <AccountLabel id={account_id} />
      </td>
      <td>
        {region_id ?? words.all}
        {in_gap && <small class="doubt">{words.inGap}</small>}
      </td>
      {hasPoints && (
        <Count label={words.gain}>
          {change.points !== undefined && <strong>{signedPoints(change.points)}</strong>}
        </Count>
      )}
    </tr>
  );
}
