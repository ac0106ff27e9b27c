import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { type ResourceSet, searchResources } from '../../../../figures/resource-view.js';
import { exportResources } from '../exports.js';
import { useLabels } from '../labels.js';
import { type PageSizes, useShowMore } from '../parts.js';
import { useWords } from '../words-context.js';
import { ResourceTable } from './resource-table.js';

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
        <ResourceTable rows={shown.map(({ row }) => row)} label={label} hasControl={!isOfOneControl} />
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
