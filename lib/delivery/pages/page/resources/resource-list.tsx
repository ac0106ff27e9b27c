import type { ComponentChildren, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { searchResources } from '../../../../figures/resource-search.js';
import type { ListedResource, ResourceSet } from '../../../../figures/resource-view.js';
import { RESOURCE_CSV_HEADER, resourceCells } from '../../../../results/resources-csv.js';
import { type Sheet, useSearch } from '../browser.js';
import { useLabels } from '../parts/labels.js';
import { type PageSizes, useShowMore } from '../parts/show-more.js';
import { ExportButtons, SearchBox } from '../parts/tools.js';
import { useWords } from '../words-context.js';
import { ResourceTable } from './resource-table.js';

interface ToolsProps {
  /** The name of its search in the address. */
  readonly list: string;
  readonly label: string;
  /** Ends the name of the exported file. */
  readonly fileName: string;
  /** More tools, beside the search. */
  readonly children?: ComponentChildren;
}

interface RowsProps {
  readonly resources: ResourceSet;
  readonly label: string;
  /** Whether all rows are of one control, which then needs no column. */
  readonly isOfOneControl?: boolean;
  readonly sizes?: PageSizes;
}

/** Resources that can be searched and exported. */
export function ResourceList(props: ToolsProps & RowsProps): JSX.Element {
  const found = useFound(props.resources, props.list);
  return (
    <>
      <ResourceTools {...props} found={found} />
      <ResourceRows {...props} found={found} />
    </>
  );
}

interface Found {
  readonly found: readonly ListedResource[];
}

export function useFound({ listed }: ResourceSet, list: string): Found['found'] {
  const [query] = useSearch(list);
  return useMemo(() => searchResources(listed, query), [listed, query]);
}

export function ResourceTools({ list, label, fileName, found, children }: ToolsProps & Found): JSX.Element {
  const { company, date } = useLabels().day;
  const words = useWords();
  const [query] = useSearch(list);
  const sheet = (): Sheet => ({
    name: `${company}-${date}-${fileName.replace(/[^\w.-]/g, '_')}`,
    rows: [
      RESOURCE_CSV_HEADER,
      ...resourceCells(
        company,
        date,
        found.map(({ row }) => row),
      ),
    ],
    hasByteOrderMark: true,
  });
  return (
    <>
      <div class="tools needs-script">
        <SearchBox list={list} label={label} hint={words.searchHint} />
        {children}
        <ExportButtons count={found.length} sheet={sheet} />
      </div>
      {query.trim() !== '' && (
        <>
          <p class="hint on-paper">{words.filteredTo(query)}</p>
          <p class="hint" role="status">
            <strong>{words.found(found.length)}</strong> <span class="off-paper">{words.searchHelp}</span>
          </p>
        </>
      )}
    </>
  );
}

export function ResourceRows({
  resources,
  found,
  label,
  isOfOneControl,
  sizes,
}: RowsProps & Found): JSX.Element {
  const words = useWords();
  const [shown, more] = useShowMore(found, sizes);
  const unlisted = resources.count - resources.listed.length;
  return (
    <>
      {shown.length > 0 ? (
        <ResourceTable rows={shown.map(({ row }) => row)} label={label} hasControl={!isOfOneControl} />
      ) : (
        <p class="empty">{words.noResourceMatches}</p>
      )}
      {more}
      {unlisted > 0 && <p class="hint doubt">{words.unlistedHere(unlisted)}</p>}
      {resources.uncertain.length > 0 && <p class="hint doubt">{words.maybeUnlisted}</p>}
    </>
  );
}
