import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import path from 'node:path';
import type { Page } from 'playwright-core';
import { addDays } from '../../lib/days.js';
import { ResultFiles } from '../../lib/results/days/files.js';
import { type ControlRow, SEVERITIES } from '../../lib/scoring/control-row.js';
import { DEFAULT_DEADLINES } from '../../lib/scoring/deadlines.js';
import type { Failure } from '../../lib/scoring/failure.js';
import { RULE_SET_NAMES, RULE_SETS, type RuleSetName } from '../../lib/scoring/rules.js';
import { SeenResults } from '../../lib/scoring/seen-results.js';
import { summarise } from '../../lib/scoring/summaries.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import { publishWithHistory } from '../../lib/workflow/publish-with-history.js';
import { download, launchChromium, openPage, openSection } from '../real-servers/clients/browser.js';
import { debianProgram } from '../real-servers/servers/others.js';
import { CIS, COMPANY, FSBP } from '../support/findings.js';
import { saveLargeIndex } from '../support/large-index.js';
import { hubscore, race, show, target } from './measure.js';
import { ControlDescriber } from '../../lib/scoring/control-describer.js';

export async function benchDashboard(work: string) {
  const browser = await launchChromium(debianProgram('chromium', ['chromium', 'fonts-noto-cjk']));
  for (const rules of RULE_SET_NAMES) {
    console.log(
      `\nA page under ${rules}: 200 accounts, 17 regions, 300 controls, 300 requirements, 365 days and 100,000 failing resources`,
    );
    const results = new FolderStore(path.join(work, rules));
    const site = path.join(work, `${rules}-site`);
    for (let age = 364; age >= 0; age--) await publishDay(results, rules, age);
    const { build } = await race(3, {
      build: { command: hubscore('dashboard', '--from', results.root, '--out', site) },
    });
    show('hubscore dashboard', build);
    target('seconds', build.seconds, 'at most', 20);
    const file = path.join(site, COMPANY, 'index.html');
    target('page size, MB', statSync(file).size / 1e6, 'at most', 10);

    const startedAt = performance.now();
    const { page, problems } = await openPage(browser, file);
    console.log(`  It opens in ${((performance.now() - startedAt) / 1000).toFixed(1)} s`);
    assert.equal(await page.textContent('#resources h2'), 'Failing resources: 100,000');
    await openSection(page, 'resources');
    for (const [name, selector, value] of [
      ['team', '[name=team]', 'Team 7'],
      ['account', '[name=account_id]', '100000000007'],
      ['region', '[name=region_id]', 'region-12'],
      ['standard', '[name=standard_id]', FSBP],
      ['severity', '[name=severity]', 'high'],
      ['search', '#resources [type=search]', 'instance/i-0a'],
      ['a phrase in one field', '#resources [type=search]', 'account:"team-1"'],
    ])
      target(`filter by ${name}, ms`, await answerTime(page, selector, value), 'at most', 200);
    const exportedAt = performance.now();
    await download(page, '#resources [name=xlsx]');
    console.log(
      `  Its 100,000 resources are saved as .xlsx in ${((performance.now() - exportedAt) / 1000).toFixed(1)} s`,
    );
    await page.click('.sections a');
    target(
      'filter the overview by standard, ms',
      await answerTime(page, '[name=standard_id]', FSBP),
      'at most',
      200,
    );
    await openSection(page, 'requirements');
    await page.click('#requirements .disclosure');
    target(
      'filter an open requirement by team, ms',
      await answerTime(page, '[name=team]', 'Team 7'),
      'at most',
      200,
    );
    assert.deepEqual(problems, []);
    await page.close();
  }
  await browser.close();
}

export async function benchIndex(work: string) {
  console.log('\nAn index of 10,000 companies, each with 30 days and 100 failing controls');
  const file = await saveLargeIndex(new FolderStore(work), 10_000);
  target('page size, MB', statSync(file).size / 1e6, 'at most', 10);
  const browser = await launchChromium(debianProgram('chromium', ['chromium', 'fonts-noto-cjk']));
  const startedAt = performance.now();
  const { page, problems } = await openPage(browser, file);
  console.log(`  It opens in ${((performance.now() - startedAt) / 1000).toFixed(1)} s`);
  target('search, ms', await answerTime(page, '[type=search]', 'company 77', '#companies'), 'at most', 200);
  for (const order of ['company', 'score', 'state']) {
    const time = await page.$eval(`thead [name=${order}]`, async (header: HTMLElement) => {
      const clickedAt = performance.now();
      header.click();
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      return performance.now() - clickedAt;
    });
    target(`sort by ${order}, ms`, time, 'at most', 200);
  }
  assert.deepEqual(problems, []);
  await browser.close();
}

/** From the event to the end of the next frame: the median of five. */
async function answerTime(page: Page, selector: string, value: string, shown = '#resources') {
  const enter = (text: string) =>
    page.$eval(
      selector,
      async (field: HTMLInputElement | HTMLSelectElement, [chosen, part]) => {
        const startedAt = performance.now();
        const before = document.querySelector(part)!.textContent;
        field.value = chosen;
        if (field instanceof HTMLSelectElement && chosen === '') field.selectedIndex = 0;
        for (const type of ['input', 'change']) field.dispatchEvent(new Event(type));
        await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
        if (document.querySelector(part)!.textContent === before) throw new Error('The page did not answer');
        return performance.now() - startedAt;
      },
      [text, shown],
    );
  const times: number[] = [];
  for (let round = 0; round < 5; round++) times.push(Math.max(await enter(value), await enter('')));
  return times.sort((left, right) => left - right)[2];
}

/** Of the days before the last two only the summaries are read, so their other tables are kept small. */
async function publishDay(results: FolderStore, rules: RuleSetName, age: number) {
  const day = {
    company: COMPANY,
    date: addDays('2026-01-05', -age),
    layout: 'company',
    compression: 'gzip',
  } as const;
  const files = new ResultFiles(day);
  const rows = age < 2 ? controlRows(age, 17, 300) : controlRows(age, 1, 40);
  const describer = new ControlDescriber();
  for (let control = 0; control < 300; control++) {
    const control_id = `EC2.${100 + control}`;
    const names = Array.from({ length: 12 }, (_, n) => `NIST.800-53.r5 AC-${(control + 17 * n) % 300}`);
    describer.describe({
      control_id,
      key: control_id,
      requirements: JSON.stringify(names),
      title: '',
      title_ja: '',
    });
  }
  for await (const batch of summarise(rows, RULE_SETS[rules])) {
    for (const row of batch.control_status) describer.add([row, age < 2 ? row.control_id : '']);
    // A batch is one account.
    await files.add({
      ...batch,
      failures: age < 2 ? batch.control_status.flatMap(failureOf).slice(0, 500) : [],
    });
  }
  const facts = { rules, window_days: 2, has_controls_table: true, caveats: [] };
  const accountNames = new Map(
    Array.from({ length: 200 }, (_, n) => [String(100_000_000_000 + n), `team-${n}`]),
  );
  const resources = {
    failures: files.failures,
    seen: new SeenResults(),
    marks: 'resources',
    accountNames,
    deadlines: DEFAULT_DEADLINES,
  } as const;
  const listed = new Map(
    [...accountNames.keys()].map((account_id, n) => [account_id, { account_id, team: `Team ${n % 20}` }]),
  );
  await publishWithHistory(results, {
    day,
    files: await files.finish(describer.finish()),
    facts,
    stale: [],
    resources,
    accounts: { listed, isForeign: () => false, foreign: [] },
  });
}

function failureOf({ account_id, region_id, control_id, severity, control_status }: ControlRow): Failure[] {
  if (control_status !== 'FAILED') return [];
  const id = createHash('md5')
    .update(account_id + region_id + control_id)
    .digest('hex');
  return [
    {
      ...{ account_id, region_id, control_id, severity, suppressed: false },
      resource_id: `arn:aws:ec2:${region_id}:${account_id}:instance/i-${id}`,
      resource_type: 'AwsEc2Instance',
      account_name: `team-${Number(account_id) % 1000}`,
      control_title: `Instances should be set up as ${control_id} says that they should be`,
    },
  ];
}

/** One control in six fails, and one in a hundred changes from day to day. */
async function* controlRows(age: number, regions: number, controls: number) {
  const lasting = randomNumbers(1);
  const daily = randomNumbers(age + 2);
  for (let account = 0; account < 200; account++) {
    yield Array.from({ length: regions * controls }, (_, n): ControlRow => {
      const control = n % controls;
      const passed = 1 + Math.floor(lasting() ** 4 * 20);
      const failed = Number(lasting() < 1 / 6 !== daily() < 0.005);
      return {
        account_id: String(100_000_000_000 + account),
        region_id: `region-${10 + Math.floor(n / controls)}`,
        standard_id: control < controls / 2 ? FSBP : CIS,
        control_id: `EC2.${100 + control}`,
        severity: SEVERITIES[control % 4],
        control_status: failed ? 'FAILED' : 'PASSED',
        active_cnt: passed + failed,
        failed_cnt: failed,
        passed_cnt: passed,
        unknown_cnt: 0,
        total_cnt: passed + failed,
      };
    });
  }
}

function randomNumbers(seed: number) {
  return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}
