import { describe, expect, test } from '@jest/globals';
import { rebuildIndex } from '../../lib/delivery/pages/deliver.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import type { Json } from '../support/aws/synth.js';
import { jsonOf } from '../support/cli.js';
import { copyOf, pageText, readText } from '../support/files.js';
import { COMPANY, DATE } from '../support/findings.js';
import { startWebhook } from '../support/webhook.js';
import { expectSameReadings, laterReleases, NEWCOMER } from './release.js';

const hook = await startWebhook();
const env = { bank: hook.url('bank'), sent: hook.url('sent'), owed: hook.url('owed') };
const PAGES = ['site/index.html', `site/${COMPANY}/index.html`];

describe.each(laterReleases())('the history of the release $name', (release) => {
  const { published, scored, nextDay, notify } = release.json('history');
  const stored = new FolderStore(release.path('history'));
  const workingCopy = () => new FolderStore(copyOf(stored.root));

  /** With a mark at the end of each page, which shows whether it was replaced. */
  async function copyWithPages() {
    const copy = workingCopy();
    for (const key of PAGES) await copy.write(key, `${await readText(stored, `${key}.gz`)}<!-- released -->`);
    const releasedPages = async () => {
      const texts = await Promise.all(PAGES.map((key) => readText(copy, key)));
      return PAGES.filter((_, index) => texts[index].endsWith('<!-- released -->'));
    };
    return { copy, releasedPages };
  }

  test('gives the same failing resources, diff and digest', () =>
    expectSameReadings(release.corrected(published), stored.root));

  test("has days of score's that keep their caveats, and their lack of a window", async () => {
    // A warning may be reworded. The digest has the caveats by kind.
    const [{ args, result }, digest] = scored;
    const warnings = result.warnings.map(() => expect.any(String));
    await expectSameReadings([{ args, result: { ...result, warnings } }, digest], stored.root);
  });

  test('gives the next day its ages, first days and usual control counts', () =>
    expectSameReadings(nextDay, workingCopy().root));

  test('has digests of which a rerun sends only the one that is owed', async () => {
    const copy = workingCopy();
    await jsonOf(notify, { cwd: copy.root, env });
    expect(hook.received).toEqual([{ path: 'owed', body: expect.stringContaining('Newcomer, Inc.') }]);

    const recordOf = async (store: FolderStore, company: string) =>
      JSON.parse(await readText(store, `results/_digests/${company}/${DATE}.json`));
    const hash = (await recordOf(stored, NEWCOMER)).sent['slack:sent'];
    expect(await recordOf(copy, COMPANY)).toMatchObject(await recordOf(stored, COMPANY));
    expect(await recordOf(copy, NEWCOMER)).toMatchObject({
      is_complete: true,
      sent: { 'slack:sent': hash, 'teams:owed': expect.stringMatching(/^[0-9a-f]{64}$/) },
    });
    await jsonOf(notify, { cwd: copy.root, env });
    expect(hook.received).toHaveLength(1);
  });

  test('has a digest that is still owed in a backfill, which otherwise sends nothing', async () => {
    const args = notify.flatMap((word: string) =>
      word === '--date' ? ['--from-date', DATE, '--to-date'] : word,
    );
    await jsonOf(args, { cwd: workingCopy().root, env });
    expect(hook.received.map(({ path }) => path)).toEqual(['owed']);
  });

  test('has pages that are replaced without --force', async () => {
    const { copy, releasedPages } = await copyWithPages();
    await jsonOf(['dashboard', '--from', 'results', '--out', 'site'], { cwd: copy.root });
    expect(await releasedPages()).toEqual([]);
  });

  test("has a page whose head gives today's index the company's name and figures", async () => {
    const { copy, releasedPages } = await copyWithPages();
    // These results have nothing of the company, and there is no companies file.
    const command = `run --lake lake --no-tables --out other --site site --company ${NEWCOMER} --date ${DATE}`;
    await jsonOf(command.split(' '), { cwd: copy.root });
    expect(await releasedPages()).toEqual([`site/${COMPANY}/index.html`]);

    const digest = published.find(({ args }: Json) => args[0] === 'digest').result;
    const [gap] = digest.gaps;
    // The change is shown only while the day is recent.
    const [other, site] = ['other', 'site'].map((name) => new FolderStore(`${copy.root}/${name}`));
    await rebuildIndex(other, { site, today: digest.date });
    const index = await pageText(copy, 'site/index.html');
    for (const text of [
      '港銀行',
      `${digest.score.toFixed(2)}%`,
      `${digest.total_passed}/${digest.total_rules}`,
      Math.abs(digest.score_change).toFixed(2),
      gap.region_id,
    ])
      expect(index).toContain(text);
  });
});
