import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { ChangedResource } from '../../../../figures/packed-resources.js';
import { type ResourceSet, searchResources } from '../../../../figures/resource-view.js';
import { exportResources } from '../exports.js';
import { AccountLabel, ControlLink, ControlTitle, useLabels } from '../labels.js';
import { type PageSizes, SeverityTag, Table, useShowMore } from '../parts.js';
import { useWords } from '../words-context.js';

interface ListProps {
  readonly resources: ResourceSet;
  readonly label: string;
  /** Ends the name of the exported file. */
  readonly fileName: string;
  /** Whether all rows are of one control, which then needs no column. */
  readonly isOfOneControl?: boolean;
  readonly sizes?: PageSizes;
  /** More tools, beside the search. */
  readonly children?: ComponentChildren;
}

/** Resources that can be searched and exported. */
export function ResourceList(props: ListProps): JSX.Element {
  const { day } = useLabels();
  const { resources, label, fileName, isOfOneControl = false } = props;
  const words = useWords();
  const [query, setQuery] = useState('');
  const found = useMemo(() => searchResources(resources.listed, query), [resources, query]);
  const [shown, more] = useShowMore(found, props.sizes);
  const unlisted = resources.count - resources.listed.length;
  return (
    <>
      <div class="tools needs-script">
        <input
          type="search"
          aria-label={`${words.search}: ${label}`}
          placeholder={words.searchHint}
          value={query}
          onInput={({ currentTarget }) => setQuery(currentTarget.value)}
        />
        {props.children}
        <button
          type="button"
          name="export"
          disabled={found.length === 0}
          onClick={() =>
            exportResources(
              day,
              fileName,
              found.map(({ row }) => row),
            )
          }
        >
          {words.exportRows(found.length)}
        </button>
      </div>
      {query.trim() !== '' && <p class="hint on-paper">{words.filteredTo(query)}</p>}
      {shown.length > 0 && (
        <Table
          class="resources wrapping"
          label={label}
          headers={[
            words.resource,
            ...(isOfOneControl ? [] : [words.control]),
            words.fields.account_id,
            words.fields.region_id,
            `#${words.age}`,
          ]}
        >
          {shown.map(({ row }) => (
            <ResourceRow row={row} hasControl={!isOfOneControl} />
          ))}
        </Table>
      )}
      {shown.length + unlisted + resources.uncertain.length === 0 && (
        <p class="empty">{words.noResourceMatches}</p>
      )}
      {more}
      {unlisted > 0 && <p class="hint doubt">{words.unlistedHere(unlisted)}</p>}
      {resources.uncertain.length > 0 && <p class="hint doubt">{words.maybeUnlisted}</p>}
    </>
  );
}

function ResourceRow({ row, hasControl }: { row: ChangedResource; hasControl: boolean }): JSX.Element {
  const words = useWords();
  return (
    <tr>
      <th scope="row" class="resource">
        <code>{row.resource_id}</code>
        <small class="hint">{row.resource_type}</small>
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
        {row.suppressed && row.change === 'began' && <small class="hint">{words.statuses.NO_DATA}</small>}
      </td>
    </tr>
  );
}
