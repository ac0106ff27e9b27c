import { forwardedIn } from './clf-client.js';
import type { Text } from './log-format.js';
import { splitRequest } from './requests.js';
import { parseEpochTime } from './times.js';

/** For each field of `clf`, nginx's variables that hold it, the best first. */
const VARIABLES: Readonly<Record<string, readonly string[]>> = {
  datetime: ['time_local'],
  timestamp: ['time_iso8601', '@timestamp'],
  method: ['request_method'],
  protocol: ['server_protocol'],
  size: ['body_bytes_sent', 'bytes_sent'],
  referer: ['http_referer', 'http_referrer'],
  user_agent: ['http_user_agent'],
  virtual_host: ['http_host', 'host', 'vhost', 'server_name'],
};

/** Reads JSON whose keys are nginx's variables. Only `remote_addr` tells that, since `host` is often the client. */
export function fromNginxKeys(fields: ReadonlyMap<string, Text>): ReadonlyMap<string, Text> | undefined {
  if (!fields.has('remote_addr')) return undefined;
  // nginx writes the empty text for what it does not have.
  const own = new Map([...fields].map(([key, value]) => [key, value === '' ? undefined : value]));
  const fill = (column: string, value: Text): void => void own.set(column, own.get(column) ?? value);
  const [address, request, time, seconds] = ['remote_addr', 'request', 'time', 'msec'].map((key) =>
    own.get(key),
  );

  fill('remote_host', address && (forwardedIn(address)?.address ?? address));
  for (const [column, variables] of Object.entries(VARIABLES))
    for (const variable of variables) if (own.has(variable)) fill(column, own.get(variable));
  if (time !== undefined) fill(/^\[?\d\d\//.test(time) ? 'datetime' : 'timestamp', time);
  if (seconds !== undefined && (own.get('timestamp') ?? own.get('datetime')) === undefined)
    own.set('timestamp', new Date(parseEpochTime(seconds, 'seconds')).toISOString());
  if (own.has('request') && !request?.startsWith('{')) {
    const [method, target, protocol] = splitRequest(request ?? '');
    fill('method', method);
    fill('request_uri', target);
    fill('protocol', protocol);
  }
  if (own.has('uri')) fill('request_uri', own.get('uri'));
  const target = own.get('request_uri');
  const query = own.get('args') ?? own.get('query_string');
  if (target !== undefined && query !== undefined && !target.includes('?'))
    own.set('request_uri', `${target}?${query}`);
  return own;
}
