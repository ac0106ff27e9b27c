import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';

export const launchChromium = (executablePath = process.env.TEST_CHROMIUM) =>
  chromium.launch({
    executablePath,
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
