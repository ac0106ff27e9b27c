import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

export type GuessedEncoding = 'utf8' | 'cp932' | 'windows-1252';

/** Stands for a character that could not be read. */
export const UNREADABLE = '\uFFFD';

const CHARACTERS_TO_JUDGE = 10_000;

const WORD_OF_ACCENTS = /(?<![A-Za-z¡-ÿ])([¡-ÿ])(?!\1)[¡-ÿ]{2,}(?![A-Za-z¡-ÿ])/;
const SYMBOL_IN_WORD = /[£-¨¬¯±³¶¸¹¼-¾][À-ÖØ-ÿ]/;
/** The first bytes of kanji that no Western word has, as Windows-1252 reads those of `AGC㈱` or `A社`. */
const NOT_WESTERN = /[\uFFFDƒ†‡ˆ‰˜]|[A-Za-z]Ž[^A-Z]/;

export function guessEncoding(sample: Buffer): GuessedEncoding {
  if (isUtf8(sample) || isUtf8WithStrayBytes(sample)) return 'utf8';
  const isLoneKanji =
    NOT_WESTERN.test(iconv.decode(sample, 'windows-1252')) &&
    !iconv.decode(sample, 'cp932').includes(UNREADABLE);
  return isLoneKanji || isCp932(sample) ? 'cp932' : 'windows-1252';
}

/** Other encodings seldom form a UTF-8 character by chance, and one bad byte must not garble every name in a file. */
function isUtf8WithStrayBytes(sample: Buffer): boolean {
  const characters = sample.toString().match(/\P{ASCII}/gu) ?? [];
  const strays = characters.filter((each) => each === UNREADABLE).length;
  return characters.length >= 5 * strays;
}

/** Cuts after the last byte that is a character of its own in every candidate encoding. */
export function wholeCharacters(sample: Buffer): Buffer {
  const end = sample.findLastIndex((byte) => byte < 0x40) + 1;
  if (!isAscii(sample.subarray(0, end))) return sample.subarray(0, end);
  // One very long word: allow for a character cut in two.
  const cuts = [0, 1, 2, 3].map((cut) => sample.subarray(0, sample.length - cut));
  return cuts.find(isUtf8) ?? cuts.find(isCp932) ?? sample;
}

/**
 * Whether bytes that are not UTF-8 are Japanese. Western text is often valid CP932 too, but then its
 * accents and curly quotes read as lone kanji inside words, or as only the rarest characters.
 */
export function isCp932(bytes: Buffer): boolean {
  const text = iconv.decode(bytes, 'cp932');
  if (text.includes(UNREADABLE)) return false;
  const runs = [...text.matchAll(/\P{ASCII}+/gu)];
  const japanese = runs.filter(({ 0: run, index }) => {
    const isInWord = run.length === 1 && /[a-z]/i.test((text[index - 1] ?? '') + (text[index + 1] ?? ''));
    return !isInWord && (Array.from(run).some(isCommonInJapanese) || /^\P{Co}{3,}$/u.test(run));
  });
  return japanese.length * 2 >= runs.length;
}

/**
 * Whether text was in a code page such as Chinese, Korean or Cyrillic, which cannot be told apart. As CP932
 * those read as half-width kana and rare kanji, and as Windows-1252 as words of accents and symbols.
 */
export function isMisread(text: string, guessed: GuessedEncoding): boolean {
  if (guessed === 'windows-1252') return WORD_OF_ACCENTS.test(text) || SYMBOL_IN_WORD.test(text);
  const others = guessed === 'cp932' ? text.replace(/\p{ASCII}+/gu, '') : '';
  const characters = Array.from(others.slice(0, CHARACTERS_TO_JUDGE));
  return characters.filter(isCommonInJapanese).length * 10 < characters.length;
}

function isCommonInJapanese(character: string): boolean {
  const [lead = 0] = iconv.encode(character, 'cp932');
  return lead > 0x80 && lead < 0xa0;
}
