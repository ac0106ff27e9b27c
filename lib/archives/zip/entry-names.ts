import { isUtf8 } from 'node:buffer';
import type { Entry } from '@zip.js/zip.js';
import iconv from 'iconv-lite';
import { InputError } from '../../errors.js';
import { isCp932, UNREADABLE } from '../../storage/content/code-pages.js';
import { asBuffer } from '../../storage/content/text.js';

/**
 * How to read the names of this archive's entries, with `/` between folders. A name that does not declare
 * its encoding is in `encoding` if given, else UTF-8 if it can be, else CP932 or CP437 by the look of them all.
 */
export function nameDecoder(
  entries: readonly Entry[],
  encoding?: string,
): { nameOf: (entry: Entry) => string; guessedEncoding: string | undefined } {
  const undeclared = entries
    .filter((entry) => !declaresEncoding(entry))
    .map(({ rawFilename }) => rawFilename);
  const legacy = Buffer.concat(
    undeclared.filter((name) => !isUtf8(name)).flatMap((name) => [name, Buffer.from('\n')]),
  );
  const fallback = isCp932(legacy) ? 'cp932' : 'cp437';
  const decode = (entry: Entry): string => {
    if (declaresEncoding(entry)) return entry.filename;
    const raw = asBuffer(entry.rawFilename);
    if (encoding !== undefined) return decodeAsGiven(raw, encoding);
    return iconv.decode(raw, isUtf8(raw) ? 'utf8' : fallback);
  };
  // Decode first: in CP932 the second byte of a character can be a backslash.
  const nameOf = (entry: Entry): string => decode(entry).replaceAll('\\', '/');
  return { nameOf, guessedEncoding: encoding === undefined && legacy.length > 0 ? fallback : undefined };
}

function decodeAsGiven(raw: Buffer, encoding: string): string {
  const name = iconv.decode(raw, encoding);
  // A name in UTF-8 may really hold the replacement character.
  if (name.includes(UNREADABLE) && !(isUtf8(raw) && raw.toString() === name)) {
    throw new InputError(`the name "${name}" is not in ${encoding}; give another --name-encoding, or none`);
  }
  return name;
}

function declaresEncoding({ bitFlag, extraFieldUnicodePath }: Entry): boolean {
  return bitFlag?.languageEncodingFlag === true || extraFieldUnicodePath?.valid === true;
}
