import { MOST_ITEMS } from './lists.js';
import type { Message } from './message.js';

/** Slack is reported to refuse about 13,200 characters. Teams takes 28 KB, and wraps the card in a message of its own. */
const FITS = {
  slack: (body: string): boolean => body.length < 12_000,
  teams: (body: string): boolean => Buffer.byteLength(body) <= 24_000,
};
const LONGEST_SLACK_SECTION = 3_000;

/** The JSON to post, with as many items in each list as fit. */
export function webhookBody(service: 'slack' | 'teams', messageWith: (most: number) => Message): string {
  for (let most = MOST_ITEMS; ; most--) {
    const body = JSON.stringify((service === 'slack' ? slackBody : teamsBody)(messageWith(most)));
    if (most === 0 || FITS[service](body)) return body;
  }
}

/** Other people's text goes only into `plain_text`, escaped, so `<!channel>` pings nobody and `*` is a star. */
function slackBody({ subject, summary, sections, links }: Message): object {
  const escaped = (text: string): string =>
    text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const plain = (text: string): object => ({
    type: 'section',
    text: { type: 'plain_text', text, emoji: false },
  });
  const marked = (text: string): object => ({
    type: 'section',
    text: { type: 'mrkdwn', text, verbatim: true },
  });
  const blocksOf = (lines: readonly string[]): object[] =>
    inPortions(lines.map(escaped), LONGEST_SLACK_SECTION).map(plain);
  return {
    text: escaped(subject),
    mrkdwn: false,
    unfurl_links: false,
    blocks: [
      ...blocksOf([subject, ...summary]),
      ...sections.flatMap(({ heading, lines }) => [
        marked(`*${heading}*`),
        ...blocksOf(lines.map((line) => `• ${line}`)),
      ]),
      ...links.map(({ label, url }) => marked(`<${escaped(url)}|${label}>`)),
    ],
  };
}

/** A `TextRun` takes no Markdown, unlike a `TextBlock`. It does take functions such as `{{DATE()}}`. */
function teamsBody({ subject, summary, sections, links }: Message): object {
  const line = (text: string, style: object = {}, spacing = 'None'): object => ({
    type: 'RichTextBlock',
    spacing,
    inlines: [{ type: 'TextRun', text: text.replace(/\{(?=\{)/g, '{ '), ...style }],
  });
  const content = {
    type: 'AdaptiveCard',
    version: '1.2',
    msteams: { width: 'Full' },
    body: [
      line(subject, { weight: 'Bolder', size: 'Medium' }),
      ...summary.map((text) => line(text)),
      ...sections.flatMap(({ heading, lines }) => [
        line(heading, { weight: 'Bolder' }, 'Medium'),
        ...lines.map((text) => line(`• ${text}`)),
      ]),
    ],
    actions: links.map(({ label, url }) => ({ type: 'Action.OpenUrl', title: label, url })),
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }],
  };
}

function inPortions(lines: readonly string[], longest: number): string[] {
  const portions: string[] = [];
  for (const line of lines) {
    const last = portions.at(-1);
    if (last !== undefined && last.length + line.length < longest) portions.splice(-1, 1, `${last}\n${line}`);
    else portions.push(line);
  }
  return portions;
}
