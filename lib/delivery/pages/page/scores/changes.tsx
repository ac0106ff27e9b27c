import type { JSX } from 'preact';
import { type Change, CHANGE_KINDS } from '../../../../changes/control-changes.js';
import { groupBy } from '../../../../collections.js';
import { thousands } from '../../../../wording.js';
import { standardName } from '../../../../words/standards.js';
import { AccountLabel, ControlLink, ControlTitle, useLabels } from '../labels.js';
import { Card, SeverityTag, Table, useShowMore } from '../parts.js';
import { useWords } from '../words-context.js';

export function Changes({ changes }: { changes: readonly Change[] | undefined }): JSX.Element {
  const { since, noComparison } = useLabels();
  const words = useWords();
  const [shown, more] = useShowMore(changes ?? []);
  const byKind = groupBy(changes ?? [], ({ change }) => change);
  const counts = CHANGE_KINDS.filter((kind) => byKind.has(kind)).map(
    (kind) => `${words.changes[kind]}: ${thousands(byKind.get(kind)?.length ?? 0)}`,
  );
  return (
    <Card id="changes" title={words.changed} hint={changes && [...counts, since].join(' · ')}>
      {shown.length === 0 ? (
        <p class="empty">{changes ? words.noChanges : noComparison}</p>
      ) : (
        <Table
          class="wrapping"
          label={words.changed}
          headers={[
            words.change,
            words.control,
            words.fields.severity,
            words.fields.account_id,
            words.fields.region_id,
          ]}
        >
          {shown.map((change) => (
            <ChangeRow change={change} />
          ))}
        </Table>
      )}
      {more}
    </Card>
  );
}

function ChangeRow({ change }: { change: Change }): JSX.Element {
  const words = useWords();
  const { after, account_id, region_id, standard_id, in_gap } = change;
  const [tone, sign] =
    after === 'FAILED' ? ['bad', '✕'] : after === 'PASSED' && !in_gap ? ['good', '✓'] : ['neutral', '–'];
  return (
    <tr>
      <td class={`change ${tone}`}>
        <span aria-hidden="true">{sign} </span>
        {words.changes[change.change]}
        {after && change.change === 'appeared' && ` (${words.statuses[after]})`}
      </td>
      <th scope="row" class="control" title={standard_id ? standardName(standard_id) : undefined}>
        <ControlLink id={change.control_id} /> <ControlTitle id={change.control_id} />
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
    </tr>
  );
}
