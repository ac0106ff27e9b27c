import { expect, test } from '@jest/globals';
import { compareText } from '../../lib/collections.js';
import { allRows } from '../../lib/engine/query-engine.js';
import { readTable } from '../../lib/results/days/read.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import type { Json } from '../support/aws/synth.js';
import { cliJson } from '../support/cli.js';
import { doc } from '../support/docs.js';
import { folderStore } from '../support/files.js';
import { DATE } from '../support/findings.js';
import { resultsIn } from '../support/published.js';
import { casePath } from '../support/tools.js';

const CASES = 'cases0000001';

/** Each account's figures, with Spark's unordered arrays sorted. */
async function figuresIn(store: ObjectStore) {
  const day = await resultsIn(store, CASES).day();
  const accounts = await allRows(readTable(day, 'account_compliance_summary'));
  const regions = await allRows(readTable(day, 'standards_summary'));
  const sorted = (items: Json[], key: string) =>
    items.toSorted((left, right) => compareText(left[key] ?? '', right[key] ?? ''));
  return new Map(
    regions.map(({ account_id, control_pass_score, total_passed, total_rules, standards_summary }) => {
      const standards = sorted(JSON.parse(standards_summary), 'std').map((each) => ({
        ...each,
        controls_by_severity: sorted(each.controls_by_severity, 'level'),
      }));
      const shown = [
        `${total_passed}/${total_rules}`,
        control_pass_score,
        standards[0].controls_by_severity[0].level,
        account_id,
      ];
      const { score } = accounts.find((row) => row.account_id === account_id)!;
      return [
        account_id.replace(/^(10{9}|0)/, ''),
        { shown, all: JSON.stringify([shown, standards, Number(score)]) },
      ];
    }),
  );
}

test.each(['company', 'hive'])(
  "the manual's table has every difference from what Spark wrote, and no other: %s layout",
  async (layout) => {
    const out = folderStore();
    await cliJson('run', '--lake', casePath('spark/lake'), '--out', out.root, '--date', DATE, '--no-tables');
    const spark = await figuresIn(new FolderStore(casePath(`spark/${layout}`)));
    const own = await figuresIn(out);
    expect([...own.keys()].sort()).toEqual([...spark.keys()].sort());

    const section = /### Where the scores differ\n(.*)/s.exec(doc('databricks.md'))![1];
    const rows = [...section.matchAll(/^\|[^|]+\| (\S+) +\| (\S+) +\| ([\d, ]+?) +\|$/gm)];
    const documented = rows.flatMap(([, theirs, ours, cases]) =>
      cases.split(', ').map((each) => ({ each, theirs, ours })),
    );
    const differing = [...spark.keys()].filter((each) => spark.get(each)!.all !== own.get(each)!.all);
    expect(differing.length).toBeGreaterThan(10);
    expect(documented.map(({ each }) => each).sort()).toEqual(differing.sort());
    for (const { each, theirs, ours } of documented) {
      const index = spark.get(each)!.shown.indexOf(theirs);
      expect([each, own.get(each)!.shown[index]]).toEqual([each, ours]);
    }
  },
);
