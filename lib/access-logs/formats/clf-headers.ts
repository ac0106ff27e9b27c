import { forwardedIn } from './clf-client.js';
import { BadLine, type Text } from './log-format.js';

/** Up to a closing quote that no backslash escapes. */
export const QUOTED = String.raw`([^"\\]*(?:\\.[^"\\]*)*)"`;
const USUAL = new RegExp(`^ "${QUOTED} "${QUOTED}$`, 's');
/** Durations and counts, which is what servers put between the size and the referer. */
const NUMBERS = /^(?: (?:[\d.,/]+(?:[mµu]?s)?|-)(?= |$))*/;
const REFERER = new RegExp(`^ "${QUOTED} "`, 's');
const UP_TO_QUOTE = new RegExp(QUOTED, 'sy');
const QUOTED_FIELD = new RegExp(`(?<=[ =:[])"${QUOTED}(?=[ ,\\]]|$)`, 'gs');
const MOST_QUOTES_IN_AGENT = 20;

const ADDRESS_OF_PAGE = /^https?:\/\/\S*$/;
const AGENT = /^[a-z][\w-]*\/v?\d/i;

/** Reads the referer and the user agent from what follows a line's size. Further fields are ignored. */
export function readHeaders(text: string): [referer: Text, agent: Text] {
  const usual = USUAL.exec(text);
  if (usual) return inOrder(usual[1] ?? '', usual[2] ?? '', []);
  const rest = text.replace(NUMBERS, '');
  if (/^( [\w.-]+=[^\s"]*)*$/.test(rest) && !/(referr?er|agent|ua)=/i.test(rest))
    return [undefined, undefined];
  const [start, referer] = REFERER.exec(rest) ?? [];
  if (start === undefined || referer === undefined) throw notInPlace();

  // Some servers do not escape quotes, so the agent ends at the first that leaves whole fields behind it.
  UP_TO_QUOTE.lastIndex = start.length;
  for (let quotes = 0; quotes < MOST_QUOTES_IN_AGENT && UP_TO_QUOTE.test(rest); quotes++) {
    const after = rest.slice(UP_TO_QUOTE.lastIndex);
    if (/^\S/.test(after) || after.replace(QUOTED_FIELD, '').includes('"')) continue;
    const later = [...after.matchAll(QUOTED_FIELD)].map(([, field = '']) => field);
    return inOrder(referer, rest.slice(start.length, UP_TO_QUOTE.lastIndex - 1), later);
  }
  throw new BadLine('a quote is not closed');
}

/** A quoted field before the referer moves both along by one, which shows only in their values. */
function inOrder(referer: string, agent: string, [next = '-']: readonly string[]): [Text, Text] {
  if (AGENT.test(agent) && !AGENT.test(next)) return [referer, agent];
  const mayBeReferer = agent === '-' || agent === '' || ADDRESS_OF_PAGE.test(agent);
  const mayBeAgent = /[a-z]/i.test(next) && forwardedIn(next) === undefined;
  const isShifted =
    mayBeReferer &&
    (AGENT.test(next) ||
      (mayBeAgent && !ADDRESS_OF_PAGE.test(referer) && (referer !== '-' || agent !== '-')));
  if (isShifted || (AGENT.test(referer) && !AGENT.test(agent))) throw notInPlace();
  return [referer, agent];
}

function notInPlace(): BadLine {
  return new BadLine('the referer and the user agent are not where the combined format has them');
}
