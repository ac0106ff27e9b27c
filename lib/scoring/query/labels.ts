import { LONGEST_LABEL } from '../failure.js';

export function label(text: string): string {
  return oneLine(`substr(${text}, 1, ${LONGEST_LABEL})`);
}

/** Athena ends a CSV row at every line break, quoted or not. */
export function oneLine(text: string): string {
  return `replace(replace(${text}, chr(13), ' '), chr(10), ' ')`;
}
