import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';

export const launchChromium = (executablePath = process.env.TEST_CHROMIUM, keepsPagesForBack = false) =>
  chromium.launch({
    executablePath,
    ignoreDefaultArgs: keepsPagesForBack ? ['--disable-back-forward-cache'] : [],
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });

/** `problems` collects every error, and every request beyond the page itself. */
export async function openPage(browser: Browser, file: string, options: BrowserContextOptions = {}) {
  const page = await browser.newPage({ locale: 'en-GB', offline: true, ...options });
  const problems: string[] = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => !/^(file|data|blob):/.test(request.url()) && problems.push(request.url()));
  await page.goto(`file://${file}`);
  await page.waitForSelector('body.interactive');
  return { page, problems };
}

export const openSection = (page: Page, view: string) => page.click(`.sections [href*="view=${view}"]`);

/** Everything that axe-core finds, however slight. */
export async function accessibilityProblems(page: Page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
  return page.evaluate<string[]>(
    'axe.run().then(({ violations }) => violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`))',
  );
}

/** The path of the file that a button saves. */
export async function download(page: Page, button: string) {
  const [saved] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
  return saved.path();
}

/** Prints the page to this file, and returns each sheet's text. */
export async function printedSheets(page: Page, path: string) {
  await page.pdf({ path, preferCSSPageSize: true });
  return execFileSync('pdftotext', ['-raw', path, '-'], { encoding: 'utf8' }).normalize('NFKC').split('\f');
}
