import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Day } from '../../../../days.js';
import { concernsOf } from '../../../../figures/index/concerns.js';
import { INDEX_ORDERS, orderCompanies, searchCompanies } from '../../../../figures/index/order.js';
import type { IndexData } from '../../../../figures/page-data.js';
import { thousands } from '../../../../wording.js';
import { useBrowser, useSearch } from '../browser.js';
import { Card, Notice } from '../parts/card.js';
import { ControlLink, ControlTitle } from '../parts/labels.js';
import { SeverityTag } from '../parts/scores.js';
import { useShowMore } from '../parts/show-more.js';
import { Count, Scrolling, Table } from '../parts/table.js';
import { SearchBox } from '../parts/tools.js';
import { useWords } from '../words-context.js';
import { IndexRow } from './index-row.js';

/** Laying out thousands of rows would take seconds. Sorting and searching reach them all. */
const ROWS = { first: 100, more: 200, printed: 1_000 };

export function IndexPage({ data, today }: { data: IndexData; today: Day }): JSX.Element {
  const words = useWords();
  const { companies, damagedReports, controls } = data;
  const { address, go } = useBrowser();
  const [order] = INDEX_ORDERS.find(([each]) => each === address.sort) ?? ['state'];
  const isReversed = address.reversed !== undefined;
  const [query] = useSearch('companies');
  const ordered = useMemo(
    () => orderCompanies(companies, today, order, isReversed),
    [companies, today, order, isReversed],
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
          <SearchBox list="companies" label={words.indexTitle} hint={words.index.searchHint} />
          <p class="hint" aria-live="polite">
            {query.trim()
              ? words.index.found(found.length, companies.length)
              : words.index.troubled(troubled, companies.length)}
          </p>
        </div>
        <Scrolling label={words.indexTitle}>
          <table class="index">
            <thead>
              <tr>
                {INDEX_ORDERS.map(([by, direction]) => {
                  const isActive = by === order;
                  const isAscending = (direction === 'ascending') !== isReversed;
                  return (
                    <th
                      scope="col"
                      aria-sort={isActive ? (isAscending ? 'ascending' : 'descending') : undefined}
                    >
                      <button
                        type="button"
                        name={by}
                        onClick={() => go({ sort: by, reversed: isActive && !isReversed ? '1' : undefined })}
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
        </Scrolling>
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
              <ControlLink id={each.control} /> <ControlTitle id={each.control} />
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
