/** As in "12,345", which English and Japanese write alike. */
export function thousands(count: number): string {
  return count < 1000 ? String(count) : String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** As in "1 file" and "2 files". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${thousands(count)} ${count === 1 ? singular : plural}`;
}

/** As in "a, b, c (+2)". */
export function shortList(names: readonly string[], most = 8): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` (+${names.length - most})` : '');
}

/** As in "production (111122223333)", or the id alone. */
export function namedAccount(id: string, name?: string): string {
  return name ? `${name} (${id})` : id;
}

/** For comparing what people type, in any letter case and width. */
export function folded(text: string): string {
  return text.normalize('NFKC').toLowerCase();
}

/** Control characters, and those that change the direction of the text after them. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const UNPRINTABLE_RUN = new RegExp(`${UNPRINTABLE.source}+`, 'gu');

/** Text from findings and file names must not be able to move the cursor, break a line or turn it round. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const hex = character.charCodeAt(0).toString(16);
    return hex.length > 2 ? `\\u${hex.padStart(4, '0')}` : `\\x${hex.padStart(2, '0')}`;
  });
}

/** The same for a message to people, to whom a code would say nothing. */
export function printableWithSpaces(text: string): string {
  return text.replace(UNPRINTABLE_RUN, ' ');
}

/** The same for JSON, which keeps its meaning. Its line breaks are between values. */
export function printableJson(json: string): string {
  return json.replace(UNPRINTABLE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
