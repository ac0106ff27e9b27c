import type { JSX } from 'preact';
import type { AgedResource } from '../../../../scoring/deadlines.js';
import { AccountLabel, ControlLink, ControlTitle } from '../parts/labels.js';
import { SeverityTag } from '../parts/scores.js';
import { Table } from '../parts/table.js';
import { useWords } from '../words-context.js';

type Row = Omit<AgedResource, 'accepted'> & {
  /** Stands under its age. */
  readonly note?: string;
};

interface TableProps {
  readonly rows: readonly Row[];
  readonly label: string;
  readonly hasControl?: boolean;
}

export function ResourceTable({ rows, label, hasControl = true }: TableProps): JSX.Element {
  const words = useWords();
  const { account_id, region_id } = words.fields;
  return (
    <Table
      class="resources wrapping"
      label={label}
      headers={[
        words.resource,
        ...(hasControl ? [words.control] : []),
        account_id,
        region_id,
        `#${words.age}`,
      ]}
    >
      {rows.map((row) => (
        <ResourceRow row={row} hasControl={hasControl} />
      ))}
    </Table>
  );
}

function ResourceRow({ row, hasControl }: { row: Row; hasControl: boolean }): JSX.Element {
  const words = useWords();
  return (
    <tr>
      <th scope="row" class="resource">
        <code>{row.resource_id}</code>
        <small class="hint">{row.resource_type}</small>
        {row.accepted_until && (
          <small class="acceptance">
            <strong>{words.acceptedUntil(row.accepted_until)}</strong> · {words.approvedBy}:{' '}
            <bdi>{row.accepted_by}</bdi>
            <bdi class="reason">{row.accepted_reason}</bdi>
          </small>
        )}
      </th>
      {hasControl && (
        <td class="control">
          <ControlLink id={row.control_id} /> <SeverityTag severity={row.severity} />
          <small>
            <ControlTitle id={row.control_id} title={row.control_title} />
          </small>
        </td>
      )}
      <td>
        <AccountLabel id={row.account_id} />
      </td>
      <td>{row.region_id}</td>
      <td class="number">
        <time dateTime={row.failing_since} title={words.failingSince(row.failing_since)}>
          {row.age_at_least ? words.daysAtLeast(row.age_days) : words.days(row.age_days)}
        </time>
        {row.overdue && <small class="change bad">{words.overdue}</small>}
        {row.suppressed && !row.note && <small class="hint">{words.statuses.NO_DATA}</small>}
        {row.note && <small class="hint">{row.note}</small>}
      </td>
    </tr>
  );
}
