import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { listChanges } from '../../lib/changes/control-changes.js';
import { readCompanyData } from '../../lib/delivery/pages/company-data.js';
import { allRows } from '../../lib/engine/query-engine.js';
import { countedSeverity, matchesKind } from '../../lib/figures/control-table.js';
import { FILTER_FIELDS, type Filters, isInPlace, needsControlRows } from '../../lib/figures/filters.js';
import { RowPacker, unpackRows } from '../../lib/figures/packed-rows.js';
import { backlogBy } from '../../lib/figures/resource-view.js';
import { dayTally } from '../../lib/figures/scores.js';
import { filteredRows, filteredView, unpackHistory } from '../../lib/figures/view.js';
import { tallyIn } from '../../lib/results/days/read.js';
import { RULE_SETS } from '../../lib/scoring/rules.js';
import { sumOf } from '../../lib/scoring/tally.js';
import { readCsv } from '../../lib/storage/content/csv-reading.js';
import { gunzip } from '../../lib/storage/content/streams.js';
import { anyFindings } from '../support/arbitraries.js';
import { folderStore } from '../support/files.js';
import { DATE } from '../support/findings.js';
import { partKey, publishDay, resultsIn } from '../support/published.js';

test.each(['classic', 'aws'] as const)(
  'under %s, a page cannot contradict itself or company_summary',
  (rules) =>
    fc.assert(
      fc.asyncProperty(anyFindings, anyFindings, async (earlier, later) => {
        const store = folderStore();
        await publishDay(store, '2026-01-04', [{ control: 'always' }, ...earlier], { rules });
        await publishDay(store, DATE, [{ control: 'always' }, ...later], { rules });
        const data = (await readCompanyData(resultsIn(store))).data!;
        const history = unpackHistory(data);
        const rows = filteredRows(data, {});
        const whole = filteredView(history, {});

        const published = await allRows(readCsv(gunzip(store.read(partKey('company_summary')), ''), ''));
        expect(Object.fromEntries(published.map((row) => [row.standard_id, tallyIn(row)]))).toEqual({
          ALL: whole.tally,
          ...Object.fromEntries(
            whole.standards
              .filter(({ standard }) => standard)
              .map(({ standard, tally }) => [standard, tally]),
          ),
        });
        expect(data.days.map((day) => dayTally(day))).toEqual([whole.earlierTally, whole.tally]);
        expect(whole.earlierTally).toEqual(
          filteredView({ ...history, table: history.earlierTable }, {}).tally,
        );

        const choices = FILTER_FIELDS.flatMap((field) =>
          [...new Set(rows.map((row) => row[field]))].map((value) => ({ [field]: value })),
        );
        for (const filters of [{}, ...choices] as Filters[]) {
          const view = filteredView(history, filters);
          expect(view.rowCount).toBe(filteredRows(data, filters).length);
          const severityOf = countedSeverity(data.rows!, RULE_SETS[rules]);
          const rowsBefore = unpackRows(data.earlierRows!).filter(
            (row) =>
              isInPlace(row, filters) && matchesKind({ ...row, countedSeverity: severityOf(row) }, filters),
          );
          const gaps = history.today.gaps.filter((gap) => isInPlace(gap, filters));
          expect(new Set(view.changes)).toEqual(
            new Set(listChanges(rowsBefore, filteredRows(data, filters), RULE_SETS[rules], gaps)),
          );
          if (filters.severity === undefined)
            expect(new Set(backlogBy(view.resources!.failing, 'control_id').keys())).toEqual(
              new Set(view.fixes.map(({ control }) => control)),
            );
          const under = (more: Filters) => filteredView(history, { ...filters, ...more }).tally;
          const { PASSED, FAILED, UNKNOWN, NO_DATA } = view.statuses;
          expect(view.tally).toEqual({
            passed: PASSED,
            total: PASSED + FAILED + UNKNOWN + (rules === 'aws' ? 0 : NO_DATA),
          });
          if (!needsControlRows(filters))
            expect(dayTally(history.today, filters.account_id)).toEqual(view.tally);
          for (const { account: account_id, tally, regions } of view.accounts) {
            expect(tally).toEqual(under({ account_id }));
            for (const [region_id, own] of regions) expect(own).toEqual(under({ account_id, region_id }));
          }
          for (const { standard: standard_id, tally, severities } of view.standards) {
            expect([under({ standard_id }), sumOf(severities.values())]).toEqual([tally, tally]);
            for (const [severity, own] of severities) expect(own).toEqual(under({ standard_id, severity }));
          }
          for (const { control, gain } of view.fixes) {
            const mended = rows.map((row) =>
              row.control_id === control && row.control_status !== 'NO_DATA'
                ? { ...row, control_status: 'PASSED' as const }
                : row,
            );
            const packer = new RowPacker();
            packer.add(mended);
            expect(filteredView(unpackHistory({ ...data, rows: packer.packed }), filters).tally).toEqual({
              ...view.tally,
              passed: PASSED + gain,
            });
          }
        }
      }),
      { numRuns: 25 },
    ),
);
