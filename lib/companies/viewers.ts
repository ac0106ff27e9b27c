import { z } from 'zod';
import { withoutFormulaGuard } from '../storage/content/csv-writing.js';
import { wordsIn } from './cell-words.js';
import { isPublicMail } from './public-mail.js';

const LABEL = String.raw`[\p{L}\p{N}][\p{L}\p{M}\p{N}-]*`;
const DOMAIN = String.raw`${LABEL}(?:\.${LABEL})+`;
const ADDRESS = new RegExp(String.raw`^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+'&=#%~-]*(@${DOMAIN})$`, 'u');
const WHOLE_DOMAIN = new RegExp(`^@${DOMAIN}$`, 'u');
const GROUP = /^group:([^\uFFFD]+)$/i;

/** An address, `@domain` or `group:NAME`, in the one spelling by which it is compared. */
export type Viewer = string;

/** Its message never quotes a word that it does not understand, which may be a webhook's URL from the next column. */
export const viewersSchema = z.string().transform((text, context): Viewer[] => {
  const viewers = new Set<Viewer>();
  wordsIn(text)
    .map(withoutFormulaGuard)
    .forEach((word, index) => {
      const [, group] = GROUP.exec(word) ?? [];
      const name = inLowerCase(word);
      if (group !== undefined) viewers.add(groupViewer(group));
      else if (WHOLE_DOMAIN.test(name) && isPublicMail(name.slice(1)))
        context.addIssue(`anyone can get an address at ${name.slice(1)}; list each person's whole address`);
      else if (WHOLE_DOMAIN.test(name) || ADDRESS.test(name)) viewers.add(name);
      else context.addIssue(`word ${index + 1} is not an address, @domain or group:NAME`);
    });
  return [...viewers].sort();
});

export function groupViewer(group: string): Viewer {
  return `group:${group}`;
}

/** The two ways in which a list can name the owner of an address. What is no address has none. */
export function addressViewers(address: string): Viewer[] {
  const [whole, domain] = ADDRESS.exec(inLowerCase(address)) ?? [];
  return whole === undefined || domain === undefined ? [] : [whole, domain];
}

/** `toLowerCase` alone would turn the Kelvin sign into k, and so one person's address into another's. */
function inLowerCase(text: string): string {
  return text.replace(/./gsu, (letter) =>
    letter.toLowerCase().toUpperCase() === letter ? letter.toLowerCase() : letter,
  );
}
