import { isIP } from 'node:net';
import { BadLine, type Text } from './log-format.js';

/** Its last label is no number, or an address with something stuck to it would pass. */
const HOST_NAME = /^([\w-]+\.)*(?!\d+\.?$)[\w-]+\.?$/;
/** With a port or a dot, which a word such as `stdout` has not. `_` is nginx's name for any host. */
const VIRTUAL_HOST =
  /^(([\w*.-]*[a-z_][\w.-]*|\d+(\.\d+){3}|\[[\da-f:.]+\]):\d{1,5}|([\w*-]+\.)+[a-z][\w-]+\.?|localhost|[_-])$/i;
const NO_ADDRESS = ['-', '', 'unknown', 'unix:'];
/** A quoted list, one in parentheses or brackets, or a word. */
const WORD = /"[^"]*"(?= |$)|\([^()]*\)(?= |$)|\[[^[\]]*\](?= |$)|\S+/g;

export interface Client {
  readonly virtualHost: Text;
  readonly host: Text;
  readonly logname: Text;
  readonly user: Text;
}

/** Reads what stands before a line's time. A word that has no certain meaning rejects the line. */
export function readClient(text: string): Client {
  const words = /[,"([]/.test(text) ? (text.replaceAll(', ', ',').match(WORD) ?? []) : text.split(' ');
  const client =
    withoutVirtualHost(words, undefined) ??
    (VIRTUAL_HOST.test(words[0] ?? '') ? withoutVirtualHost(words.slice(1), words[0]) : undefined);
  if (client) return client;
  throw new BadLine(
    words.filter((word) => forwardedIn(word)?.address).length > 1
      ? 'two addresses stand before the time, and nothing tells which is the client'
      : 'what stands before the time is not [virtual host] client logname user',
  );
}

function withoutVirtualHost(words: readonly string[], virtualHost: Text): Client | undefined {
  const [first = '', ...rest] = words;
  const peer = forwardedIn(first) ?? (HOST_NAME.test(first) ? { address: first } : undefined);
  // X-Forwarded-For after the peer: in parentheses, in quotes, or as ingress-nginx wrote it, `- [list]`.
  const at = rest[0] === '-' && rest[1]?.startsWith('[') ? 1 : 0;
  const forwarded =
    rest.length > at + 2 && (isIP(first) ? /^["([]/ : /^[([]/).test(rest[at] ?? '')
      ? forwardedIn(rest[at] ?? '')
      : undefined;
  const [logname, ...user] = forwarded ? rest.slice(at + 1) : rest;
  if (peer === undefined || logname === undefined || user.length === 0) return undefined;
  // A user's name may hold spaces, but these would be the words of a line that has something before it.
  if (user.length > 1 && (logname !== '-' || user.some((word) => forwardedIn(word)))) return undefined;
  if (logname !== '-' && isIP(logname) && !isIP(first)) return undefined;
  const host = forwarded?.address ?? peer.address;
  return { virtualHost, host, logname, user: user.join(' ').replace(/^""$/, '') };
}

/** The first address of a list of them, which is the client's. Undefined if the text is something else. */
export function forwardedIn(text: string): { address: Text } | undefined {
  if (isIP(text)) return { address: text };
  const items = text
    .replace(/^"(.*)"$|^\((.*)\)$|^\[(.*)\]$/, '$1$2$3')
    .split(',')
    .map((item) => item.trim().replace(/^([\d.]+):\d+$|^\[(.*)\](?::\d+)?$/, '$1$2'));
  if (!items.every((item) => isIP(item) || NO_ADDRESS.includes(item))) return undefined;
  return { address: items.find((item) => isIP(item)) };
}
