import type { Text } from './log-format.js';

const PROTOCOL = /^([A-Z]+\/[\d.]+|-)$/;
const ORIGIN = /^[a-z][a-z0-9+.-]*:\/\/([^/?]*)/i;

/** Method, target and protocol. The target may hold spaces. What is no request at all is kept as the target. */
export function splitRequest(request: string): [Text, Text, Text] {
  const line = request.trimEnd();
  const first = line.indexOf(' ');
  const last = line.lastIndexOf(' ');
  if (first === -1) return [undefined, line || undefined, undefined];
  const protocol = line.slice(last + 1);
  return last > first && PROTOCOL.test(protocol)
    ? [line.slice(0, first), line.slice(first + 1, last), protocol]
    : [line.slice(0, first), line.slice(first + 1), undefined];
}

/** Splits at the last colon, since an IPv6 address comes with or without brackets. */
export function splitPort(address: Text): { host: Text; port: Text } {
  if (address === undefined) return { host: undefined, port: undefined };
  const colon = address.endsWith(']') ? -1 : address.lastIndexOf(':');
  const host = colon === -1 ? address : address.slice(0, colon);
  return {
    host: (host.startsWith('[') && host.endsWith(']') ? host.slice(1, -1) : host) || undefined,
    port: colon === -1 ? undefined : address.slice(colon + 1),
  };
}

/** Not `new URL`, which refuses or rewrites much of what clients send. */
export function splitUrl(url: Text): { host: Text; path: Text; query: Text } {
  const [origin = '', authority] = ORIGIN.exec(url ?? '') ?? [];
  const rest = url?.slice(origin.length) ?? '';
  const mark = rest.indexOf('?');
  return {
    host: splitPort(authority).host,
    path: (mark === -1 ? rest : rest.slice(0, mark)) || undefined,
    query: mark === -1 ? undefined : rest.slice(mark + 1) || undefined,
  };
}

/** `my-balancer` from `app/my-balancer/50dc6c495c0c9188`. */
export function loadBalancerName(id: Text): Text {
  const first = id?.indexOf('/') ?? -1;
  const last = id?.lastIndexOf('/') ?? -1;
  return last > first ? id?.slice(first + 1, last) : id;
}
