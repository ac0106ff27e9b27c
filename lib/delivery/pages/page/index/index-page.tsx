import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Day } from '../../../../days.js';
import { concernsOf } from '../../../../figures/index/concerns.js';
import {
  INDEX_ORDERS,
  type IndexOrder,
  orderCompanies,
  searchCompanies,
} from '../../../../figures/index/order.js';
import type { IndexData } from '../../../../figures/page-data.js';
import { thousands } from '../../../../wording.js';
import { ControlLink } from '../labels.js';
import { Notice } from '../notices.js';
import { Card, Count, SeverityTag, Table, useShowMore } from '../parts.js';
import { useWords } from '../words-context.js';
import { IndexRow } from './index-row.js';

/** Laying out thousands of rows would take seconds. Sorting and searching reach them all. */
const ROWS = { first: 100, more: 200, printed: 1_000 };

export function IndexPage({ data, today }: { data: IndexData; today: Day }): JSX.Element {
  const words = useWords();
  const { companies, damagedReports, controls } = data;
  const [sorting, setSorting] = useState<{ by: IndexOrder; isReversed: boolean }>({
    by: 'state',
    isReversed: false,
  });
  const [query, setQuery] = useState('');
  const ordered = useMemo(
    () => orderCompanies(companies, today, sorting.by, sorting.isReversed),
    [companies, today, sorting],
  );
  const found = useMemo(() => searchCompanies(ordered, query), [ordered, query]);
  const troubled = useMemo(
    () => companies.filter((entry) => concernsOf(entry, today).length > 0).length,
    [companies, today],
  );
  const [shown, more] = useShowMore(found, ROWS);
  return (
    <>
      {damagedReports > 0 && <Notice id="damaged">{words.damagedReports(damagedReports)}</Notice>}
      <section id="companies" class="card">
        <div class="tools">
          <input
            type="search"
            class="needs-script"
            aria-label={words.search}
            placeholder={words.index.searchHint}
            value={query}
            onInput={({ currentTarget }) => setQuery(currentTarget.value)}
          />
          <p class="hint" aria-live="polite">
            {query.trim()
              ? words.index.found(found.length, companies.length)
              : words.index.troubled(troubled, companies.length)}
          </p>
        </div>
        <div class="scroll" tabIndex={0} role="region" aria-label={words.indexTitle}>
          <table class="index">
            <thead>
              <tr>
                {INDEX_ORDERS.map(([by, direction]) => {
                  const isActive = by === sorting.by;
                  const isAscending = (direction === 'ascending') !== sorting.isReversed;
                  return (
                    <th
                      scope="col"
                      aria-sort={isActive ? (isAscending ? 'ascending' : 'descending') : undefined}
                    >
                      <button
                        type="button"
                        name={by}
                        onClick={() => setSorting({ by, isReversed: isActive && !sorting.isReversed })}
                      >
                        {words.index.columns[by]}
                      </button>
                    </th>
                  );
                })}
              </tr>
            </thead>
            <tbody>
              {shown.map((entry) => (
                <IndexRow key={entry.company} entry={entry} today={today} />
              ))}
            </tbody>
          </table>
        </div>
        {more}
      </section>
      {controls.length > 0 && <CommonControls controls={controls} />}
    </>
  );
}

function CommonControls({ controls }: Pick<IndexData, 'controls'>): JSX.Element {
  const words = useWords();
  const { commonControls, commonControlsHint, companies } = words.index;
  const [shown, more] = useShowMore(controls, { first: 10 });
  return (
    <Card id="common-controls" title={commonControls} hint={commonControlsHint(controls[0]?.control ?? '')}>
      <Table
        class="wrapping"
        label={commonControls}
        headers={[words.control, words.fields.severity, `#${companies}`]}
      >
        {shown.map((each) => (
          <tr>
            <th scope="row" class="control">
              <ControlLink id={each.control} /> <bdi class="title">{each.title}</bdi>
            </th>
            <td>
              <SeverityTag severity={each.severity} />
            </td>
            <Count label={companies}>{thousands(each.companies)}</Count>
          </tr>
        ))}
      </Table>
      {more}
    </Card>
  );
}
