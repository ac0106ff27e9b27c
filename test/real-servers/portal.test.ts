import { afterAll, afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { pageUrlUnder } from '../../lib/delivery/digest/page-url.js';
import { deployPortal } from '../support/aws/portal.js';
import { cli, cliJson } from '../support/cli.js';
import { copyObjects, folder, folderStore } from '../support/files.js';
import { ACCOUNT } from '../support/findings.js';
import { startServe } from '../support/portal/serve.js';
import { COMPANIES, HARBOUR, MINATO } from '../support/portal/site.js';
import { failing, publishDay } from '../support/published.js';
import { accessibilityProblems, download, launchChromium, openSection } from './clients/browser.js';
import { startRealCloud } from './clients/cloud.js';
import { keycloakIssuer, PASSWORD, startKeycloak } from './servers/keycloak.js';
import { freePort, stopServers } from './servers/process.js';

const LISTED = COMPANIES.replace('group:Minato', 'group:/Minato');
const companies = `${folder({ 'companies.csv': LISTED.replace(/.*@gmail.*\n/, '') })}/companies.csv`;
const results = folderStore();
const site = folderStore();
const accounts = {
  listed: new Map([[ACCOUNT, { account_id: ACCOUNT, team: '銀行 & Co' }]]),
  isForeign: () => false,
};
for (const company of [HARBOUR, MINATO])
  for (const date of ['2026-01-31', '2026-02-01'])
    await publishDay(results, date, [failing(`bucket-of-${company}`), { control: 'S3.2' }], {
      company,
      accounts,
    });
await cliJson('dashboard', '--from', results.root, '--out', site.root, '--companies', companies);

const port = await freePort();
const issuer = keycloakIssuer(port);
const served = await startServe({ site: site.root, companies, issuer });
const deployed = await deployPortal(await startRealCloud(), issuer, process.env.TEST_NODE24);
const browser = await launchChromium(undefined, true);
afterAll(() => Promise.all([browser.close(), served.stop(), stopServers()]));
await startKeycloak(
  folder(),
  port,
  [served.url, deployed.url],
  [
    ...['kim@harbour.example', 'auditor@audit.example', 'root@ops.example'].map((email) => ({
      email,
      emailVerified: true,
    })),
    { email: 'new@staff.harbour.example', emailVerified: false },
    { email: 'member@minato.example', emailVerified: false, groups: ['Minato'] },
  ],
);

let page: Page;
let errors: string[];
beforeEach(async () => {
  await copyObjects(site, deployed.site);
  await deployed.putCompanies(LISTED);
  page = await browser.newPage({ locale: 'en-GB' });
  errors = [];
  page.on('pageerror', ({ message }) => errors.push(message));
  page.on(
    'console',
    (message) => message.text().includes('Content Security Policy') && errors.push(message.text()),
  );
});
afterEach(async () => {
  await page.context().close();
  expect(errors).toEqual([]);
});

async function signIn(link: string | undefined, email: string) {
  if (link) await page.goto(link, { waitUntil: 'commit' });
  await page.fill('#username', email);
  await page.fill('#password', PASSWORD);
  await page.click('#kc-login');
  await page.waitForSelector('body.interactive .portal-bar');
}
const heading = () => page.innerText('h1');

describe.each([
  ['hubscore serve', served.url],
  ['the Lambda', deployed.url],
])('through %s', (_name, url) => {
  test("a customer follows a digest's link, signs in, lands on their own page, and can reach no other", async () => {
    const about = ['--from', results.root, '--company', HARBOUR, '--team', '銀行 & Co'];
    const [link] = /http\S+index\S+/.exec(
      (await cli('digest', ...about, '--page-url', pageUrlUnder(url))).stdout,
    )!;
    expect(link).toContain('#team=');
    await signIn(link, 'kim@harbour.example');
    expect([page.url(), await heading()]).toEqual([link, 'Harbour <Bank>']);
    expect(await accessibilityProblems(page)).toEqual([]);
    expect(await download(page, 'button:text("CSV") >> visible=true')).toBeTruthy();
    await openSection(page, 'changes');
    await page.click('a[href^="reviews/"] >> visible=true');
    await page.waitForURL(`${url}${HARBOUR}/reviews/2026-01.html`);
    expect(await page.innerText('.portal-bar')).toMatch(/^Signed in as kim@harbour.example\s+Sign out$/);

    for (const path of [
      `${MINATO}/index.html`,
      `${MINATO}/reviews/2026-01.html`,
      'index.html',
      `${HARBOUR}/../${MINATO}/`,
    ]) {
      expect([(await page.goto(url + path))!.status(), await heading()]).toEqual([
        404,
        'There is no such page',
      ]);
      expect(await page.content()).not.toMatch(/みなと|bucket-of/);
    }
    await page.click('main a');
    await page.waitForURL(`${url}${HARBOUR}/index.html`);
  });

  test('after signing out, Back shows nothing, and the provider asks for the password again', async () => {
    await signIn(url, 'kim@harbour.example');
    await openSection(page, 'resources');
    await page.click('[name=sign-out]');
    await page.waitForURL(`${url}auth/signed-out`);
    for (const fragment of ['#view=resources', '']) {
      await page.evaluate(() => history.back());
      await page.waitForURL(`${url}${HARBOUR}/index.html${fragment}`);
      expect(await heading()).toBe('You have signed out');
    }
    await page.click('#sign-in');
    await page.fill('#password', PASSWORD);
    await page.click('#kc-login');
    await page.waitForSelector('h1:has-text("Harbour")');
  });

  test('a group lets its members in, an unverified address nobody, and an operator gets the index', async () => {
    await signIn(url, 'new@staff.harbour.example');
    expect(await page.innerText('main')).toMatch(/has not verified[^]*new@staff.harbour.example/);
    for (const [email, expected] of [
      ['member@minato.example', '株式会社みなと'],
      ['root@ops.example', 'All companies'],
    ]) {
      await page.click('[name=sign-out]');
      await page.click('text=Sign out of your sign-in service too');
      await page.click('#kc-logout');
      await page.waitForSelector('text=You are logged out');
      await signIn(`${url}auth/sign-in`, email);
      expect(await heading()).toBe(expected);
    }
    await page.click(`a[href^="${MINATO}"]`);
    await page.waitForSelector('h1:has-text("みなと")');
  });
});

test('someone who followed a link as the wrong person changes over, and lands where it led', async () => {
  const link = `${served.url}${MINATO}/index.html#view=changes`;
  await signIn(link, 'kim@harbour.example');
  await page.click('[name=sign-out]');
  await page.click('#sign-in');
  await page.click('#reset-login');
  await signIn(undefined, 'member@minato.example');
  expect([page.url(), await heading()]).toEqual([link, '株式会社みなと']);
});

test("the portal's own pages and its bar are accessible, in both languages, and the bar is not printed", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  await signIn(served.url, 'auditor@audit.example');
  expect([await heading(), await accessibilityProblems(page)]).toEqual(['Your companies', []]);
  await page.click('[name=language]');
  expect([await heading(), await accessibilityProblems(page)]).toEqual(['会社の一覧', []]);
  await page.click('text=株式会社みなと');
  await page.waitForSelector('body.interactive h1:has-text("みなと")');
  await page.click('[name=language]');
  expect(await page.innerText('[name=sign-out]')).toBe('サインアウト');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await page.emulateMedia({ media: 'print' });
  expect(await page.isVisible('.portal-bar')).toBe(false);
});
