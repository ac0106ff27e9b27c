import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { type Change, listChanges } from '../../lib/changes/control-changes.js';
import { outcomeLookup } from '../../lib/changes/control-outcomes.js';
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
import { scoreNumber } from '../../lib/scoring/percent.js';
import { sumOf } from '../../lib/scoring/tally.js';
import { readCsv } from '../../lib/storage/content/csv-reading.js';
import { gunzip } from '../../lib/storage/content/streams.js';
import { anyFindings } from '../support/arbitraries.js';
import { folderStore } from '../support/files.js';
import { ACCOUNT, CIS, DATE, type TestFinding } from '../support/findings.js';
import { type Days, failing, partKey, publishDay, publishDays, resultsIn } from '../support/published.js';

const OTHER = '222222222222';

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
        expect(data.days.map((day) => dayTally(day, {}))).toEqual([whole.earlierTally, whole.tally]);
        expect(whole.earlierTally).toEqual(
          filteredView({ ...history, table: history.earlierTable }, {}).tally,
        );

        if (rules === 'aws')
          expect(whole.changes!.reduce((sum, { points = 0 }) => sum + points, 0)).toBeCloseTo(
            scoreNumber(whole.tally)! - scoreNumber(whole.earlierTally!)!,
          );

        const choices = FILTER_FIELDS.filter((field) => field !== 'team').flatMap((field) =>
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
          const outcomeOf = outcomeLookup(data.resources!.outcomes);
          const listed = listChanges(
            rowsBefore,
            filteredRows(data, filters),
            RULE_SETS[rules],
            gaps,
            outcomeOf,
          );
          const isAws = rules === 'aws';
          const keyOf = (each: Change) =>
            [each.account_id, each.control_id, ...(isAws ? [] : [each.region_id, each.standard_id])].join();
          expect(view.changes!.map(keyOf).sort()).toEqual(listed.map(keyOf).sort());
          for (const change of view.changes!) {
            const unfiltered = whole.changes!.find((each) => keyOf(each) === keyOf(change));
            const { before, after } = unfiltered ?? listed.find((each) => keyOf(each) === keyOf(change))!;
            expect(change).toMatchObject({ before, after, ...(unfiltered && { change: unfiltered.change }) });
          }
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
          if (!needsControlRows(filters)) expect(dayTally(history.today, filters)).toEqual(view.tally);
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

test.each(['classic', 'aws'] as const)(
  "under %s, a team's figures are those of a company of just its accounts",
  (rules) =>
    fc.assert(
      fc.asyncProperty(anyFindings, anyFindings, async (...both) => {
        const teams = new Map([ACCOUNT, OTHER].map((id) => [id, 'Ours']));
        const viewOf = async (isWanted: (account: string) => boolean, filters: Filters) => {
          const days = both.map((found) =>
            [{ control: 'always' }, failing('a', { account: OTHER }), ...found]
              // Versions of one finding in two accounts would decide between the two companies.
              .map((each: Partial<TestFinding>) => ({
                ...each,
                id: `${each.id} ${each.account} ${each.control}`,
              }))
              .filter(({ account = ACCOUNT }) => isWanted(account ?? '')),
          );
          const store = await publishDays({ 0: days[0], 1: days[1] }, folderStore(), { rules });
          const history = unpackHistory((await readCompanyData(resultsIn(store))).data!);
          const { tally, earlierTally, statuses, accounts, hasGap, resources } = filteredView(
            history,
            filters,
          );
          const requirements = history.requirements!.judge((place) => isInPlace(place, filters));
          const failures = resources!.failing.listed.map(({ row }) => row);
          return { tally, earlierTally, statuses, accounts, hasGap, failures, requirements };
        };
        expect(await viewOf(() => true, { teams, team: 'Ours' })).toEqual(
          await viewOf((id) => teams.has(id), {}),
        );
      }),
      { numRuns: 6 },
    ),
);

async function viewsAfter(days: Days, rules: 'classic' | 'aws') {
  const store = await publishDays(days, folderStore(), { rules });
  const history = unpackHistory((await readCompanyData(resultsIn(store))).data!);
  return (filters: Filters = {}) => filteredView(history, filters);
}

test('under aws, the points are on the row that earned them', async () => {
  const view = await viewsAfter(
    {
      0: [failing('db', { account: OTHER }), {}],
      1: [{ resource: 'db', account: OTHER }, { workflow: 'SUPPRESSED' }],
    },
    'aws',
  );
  expect(view().changes!.map(({ change, points }) => [change, points])).toEqual([
    ['fixed', 100],
    ['suppressed', undefined],
  ]);
});

test("under aws, the controls that moved the company's score come first", async () => {
  const always = failing('a', { control: 'worse', account: OTHER });
  const view = await viewsAfter(
    {
      0: [always, { control: 'worse' }, failing('a', { control: 'better' })],
      1: [always, failing('a', { control: 'worse' }), { control: 'better', resource: 'a' }],
    },
    'aws',
  );
  expect(view().changes!.map((each) => [each.control_id, each.change, each.points])).toEqual([
    ['better', 'fixed', 50],
    ['worse', 'newly_failing', undefined],
  ]);
});

test('a filter does not make a control fixed', async () => {
  const west = { region: 'eu-west-1' };
  const view = await viewsAfter(
    { 0: [failing('a'), failing('a', west)], 1: [{ resource: 'a' }, west] },
    'aws',
  );
  for (const filters of [{}, { region_id: 'us-east-1' }, { region_id: 'eu-west-1' }])
    expect(view(filters).changes).toMatchObject([{ change: 'removed' }]);
});

test('under classic, rows that differ only in their standard show it', async () => {
  const both = [{}, { standards: [CIS] }, { control: 'S3.1' }];
  const view = await viewsAfter({ 0: both, 1: both.map((each) => failing('a', each)) }, 'classic');
  expect(view().changes!.map((each) => each.needsStandard)).toEqual([true, true, false]);
});

test('a silent account stays among the accounts', async () => {
  const view = await viewsAfter({ 0: [{}, { account: OTHER }], 1: [{}] }, 'classic');
  expect(view({ account_id: OTHER }).accounts).toMatchObject([{ account: OTHER, tally: { total: 0 } }]);
});
