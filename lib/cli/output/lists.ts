import { printable } from '../../wording.js';

/** A heading with its items under it, or nothing if there are none. */
export function headedList(heading: string, items: readonly (string | false | undefined)[]): string {
  const lines = items.filter((item) => typeof item === 'string').map((item) => `  - ${item}`);
  return lines.length === 0 ? '' : [heading, ...lines].map(printable).join('\n');
}

export const NOTHING_CHANGED = 'Nothing was changed. To do this, add --yes.';
