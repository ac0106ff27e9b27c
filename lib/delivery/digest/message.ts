import type { Company } from '../../companies/companies-file.js';
import type { Language } from '../../companies/languages.js';
import { addDays } from '../../days.js';
import { scoreText, signedPoints } from '../../scoring/percent.js';
import { namedAccount, printableWithSpaces, shortList, thousands } from '../../wording.js';
import { ENGLISH, type Words } from '../../words/english.js';
import { JAPANESE } from '../../words/japanese.js';
import type { Digest } from './digest.js';
import { DIGEST_LISTS, type DigestItem, MOST_ITEMS, UNLISTED } from './lists.js';
import { pageUrlOf, reviewUrlOf } from './page-url.js';

/** In UTF-16 units. Together they keep a line within a Slack section, even if every character has to be escaped. */
const LONGEST = { name: 50, title: 100, code: 40, resource: 240 };

interface Section {
  readonly heading: string;
  readonly lines: readonly string[];
}

/** A digest in words, as plain text. No line has a line break or a control character. */
export interface Message {
  readonly subject: string;
  readonly summary: readonly string[];
  readonly sections: readonly Section[];
  readonly links: readonly { readonly label: string; readonly url: string }[];
}

export interface Audience extends Pick<Company, 'name' | 'language'> {
  /** The pattern. */
  readonly pageUrl?: string;
}

/** `most` is how many items each list shows. */
export function digestMessage(
  digest: Digest,
  { name, language = 'en', pageUrl }: Audience,
  most = MOST_ITEMS,
): Message {
  const page = language === 'en' ? ENGLISH : JAPANESE;
  const words = page.digest;
  const {
    company_id,
    date,
    scope,
    previous_date,
    score_change,
    gaps,
    joined_accounts,
    damaged_days,
    accepted_count,
    review_month: month,
    caveats = [],
  } = digest;
  const names = new Map(Object.entries(digest.account_names));
  const named = (id: string): string =>
    namedAccount(clip(id, LONGEST.code), clip(names.get(id) ?? '', LONGEST.name));
  const score = scoreText({ total: digest.total_rules, passed: digest.total_passed });
  const move = score_change === null ? undefined : page.points(signedPoints(score_change));
  const section = (heading: string, lines: readonly string[], count: number): Section[] => {
    const shown = lines.slice(0, most);
    return count === 0
      ? []
      : [{ heading, lines: [...shown, ...(count > shown.length ? [words.more(count - shown.length)] : [])] }];
  };
  const whose = [
    name ?? company_id,
    ...(scope ? [scope.team ?? words.someAccounts(scope.accounts.length)] : []),
  ];
  return {
    subject: [
      `${whose.map((each) => clip(each, LONGEST.name)).join(' / ')}: ${score}`,
      move && `(${move})`,
      gaps.length > 0 && page.incomplete,
      date,
    ]
      .filter(Boolean)
      .join(' '),
    summary: [
      ...(scope ? [words.scope(shortList(scope.accounts.map(named), 3))] : []),
      `${page.score} ${score}: ${page.passedOf(digest.total_passed, digest.total_rules)}`,
      previous_date === null ? words.notCompared : `${move ?? '–'} ${page.since(previous_date)}`,
      ...(previous_date !== null && previous_date < addDays(date, -1)
        ? [words.span(addDays(previous_date, 1), date)]
        : []),
      ...UNLISTED.flatMap((kind) =>
        digest[kind] > 0 ? [`${words.meanwhile[kind]}: ${thousands(digest[kind])}`] : [],
      ),
      ...(accepted_count > 0 ? [words.accepted(accepted_count)] : []),
      ...(previous_date !== null && gaps.length + digest.previous_gap_count > 0
        ? [page.gapInComparison]
        : []),
      ...(damaged_days.length > 0 ? [page.damagedDays(shortList(damaged_days, 3))] : []),
      ...(digest.changes_in_doubt ? [page.changesInDoubt] : []),
      ...(joined_accounts.length > 0 ? [words.joined(shortList(joined_accounts.map(named), 3))] : []),
      ...caveats.map(({ kind, names }) => page.caveats[kind](clip(shortList(names), LONGEST.resource))),
    ],
    sections: [
      ...section(
        `${page.incompleteDay} ${page.gapsHint}`,
        gaps
          .slice(0, most)
          .map((gap) => clip(page.gap({ ...gap, account_id: named(gap.account_id) }), LONGEST.resource)),
        gaps.length,
      ),
      ...DIGEST_LISTS.flatMap((list) => {
        const { count, worst } = digest[list];
        return section(
          `${words.lists[list]}: ${thousands(count)}`,
          worst.map((item) => itemText(item, page, language)),
          count,
        );
      }),
    ],
    links:
      pageUrl === undefined
        ? []
        : [
            { label: words.openPage, url: pageUrlOf(pageUrl, company_id, scope) },
            ...(month
              ? [{ label: page.review.titleOf(month), url: reviewUrlOf(pageUrl, company_id, month) }]
              : []),
          ],
  };
}

export function plainText({ subject, summary, sections, links }: Message): string {
  const paragraphs = [
    [subject],
    summary,
    ...sections.map(({ heading, lines }) => [heading, ...lines.map((line) => `- ${line}`)]),
    ...links.map(({ label, url }) => [`${label}: ${url}`]),
  ];
  return paragraphs.map((lines) => lines.join('\n')).join('\n\n');
}

function itemText(item: DigestItem, page: Words, language: Language): string {
  const title = (language === 'ja' ? item.control_title_ja : undefined) ?? item.control_title;
  const joined = (...parts: string[]): string => parts.filter(Boolean).join(' ');
  return [
    joined(
      `[${page.severities[item.severity]}]`,
      clip(item.control_id, LONGEST.code),
      clip(title, LONGEST.title),
    ),
    clip(item.resource_id ?? '', LONGEST.resource),
    joined(
      clip(item.account_name, LONGEST.name),
      clip(item.account_id, LONGEST.code),
      clip(item.region_id ?? '', LONGEST.code),
    ),
    item.accepted_until && page.acceptedUntil(item.accepted_until),
  ]
    .filter(Boolean)
    .join(' · ');
}

function clip(text: string, longest: number): string {
  const line = printableWithSpaces(text);
  return line.length <= longest ? line : `${line.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
