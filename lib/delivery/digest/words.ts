import type { Language } from '../../companies/languages.js';
import { thousands } from '../../wording.js';
import { ENGLISH, type Words } from '../../words/english.js';
import { JAPANESE } from '../../words/japanese.js';
import { DIGEST_LISTS } from './digest.js';

interface DigestWords {
  readonly page: Words;
  readonly lists: Readonly<Record<(typeof DIGEST_LISTS)[number], string>>;
  readonly more: (count: number) => string;
  readonly notCompared: string;
  readonly openPage: string;
}

/** Whatever the page says too is said in its words. */
export const DIGEST_WORDS: Readonly<Record<Language, DigestWords>> = {
  en: {
    page: ENGLISH,
    lists: {
      failing: 'Failing',
      newly_failing: 'Newly failing',
      became_overdue: 'Became overdue',
      fixed: 'Fixed',
    },
    more: (count) => `and ${thousands(count)} more`,
    notCompared: 'There is no earlier day that can be compared with this one.',
    openPage: 'Open the report',
  },
  ja: {
    page: JAPANESE,
    lists: {
      failing: '不合格',
      newly_failing: '新たに不合格',
      became_overdue: '新たに期限超過',
      fixed: '解消',
    },
    more: (count) => `ほか ${thousands(count)} 件`,
    notCompared: '比較できる過去の結果がありません。',
    openPage: 'レポートを開く',
  },
};
