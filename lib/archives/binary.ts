import { sampleOf } from '../storage/content/text.js';

/** One in ten bytes of compressed data is a control character. A log has the few that clients sent. */
const MOST_CONTROLS = 1 / 20;

/** By their first bytes, in hex. */
const KNOWN: readonly (readonly [RegExp, string])[] = [
  [/^377abcaf271c/, 'a 7z archive'],
  [/^526172211a07/, 'a RAR archive'],
  [/^04224d18/, 'LZ4'],
  [/^1f9d/, 'Unix compress'],
  [/^(5d0000|4c5a495001)/, 'LZMA'],
  [/^(ff060000734e61507059|82534e41505059)/, 'Snappy'],
  [/^4f626a01/, 'Avro'],
  [/^4f5243[01]/, 'ORC'],
  [/^53514c69746520666f726d6174/, 'an SQLite database'],
  [/^4c504b5348485248/, 'a systemd journal'],
  [/^456c6646696c6500/, 'a Windows event log'],
  [/^d0cf11e0/, 'an Office document'],
  [/^255044462d/, 'a PDF document'],
  [/^(89504e47|ffd8ff|474946383[79]61)/, 'an image'],
];

/** As in "binary data (a 7z archive)", if a file that starts so is no text. */
export function describeBinary(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 16);
  const known = KNOWN.find(([magic]) => magic.test(start))?.[1];
  if (known !== undefined) return `binary data (${known})`;

  // Truncating a log leaves runs of zeros, so a run counts as one character.
  const sample = sampleOf(head).replace(/\0+/g, '\0');
  const controls = sample.match(/(?![\t-\r\u0080-\u009f])\p{Cc}|\p{Co}/gu)?.length ?? 0;
  return controls > 2 && controls > sample.length * MOST_CONTROLS ? 'binary data' : undefined;
}
