import { readClient } from './clf-client.js';
import { QUOTED, readHeaders } from './clf-headers.js';
import { BadLine, columns, type LogFormat, type Text } from './log-format.js';
import { fromNginxKeys } from './nginx-keys.js';
import { splitPort, splitRequest, splitUrl } from './requests.js';
import { parseIsoTime } from './times.js';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const DATETIME = /^\[?(\d\d)\/(\w{3})\/(\d{4}):(\d\d:\d\d:\d\d) ([+-]\d{4})\]?$/;
const BEFORE_REQUEST = / \[(\d\d\/\w{3}\/\d{4}:[^\]]{8,20})\] "/;
const FROM_REQUEST = new RegExp(String.raw`^${QUOTED} (\S+) (\S+)`, 's');

export const clf: LogFormat = {
  name: 'clf',
  description: 'Apache common, combined and vhost_combined logs',
  columns: [
    ...columns(
      'string',
      'remote_host',
      'remote_logname',
      'remote_user',
      'datetime',
      'method',
      'request_uri',
      'protocol',
    ),
    ...columns('int', 'status'),
    ...columns('bigint', 'size'),
    ...columns('string', 'referer', 'user_agent', 'virtual_host'),
  ],
  fromOtherKeys: fromNginxKeys,
  roles: [
    ['client', 'remote_host'],
    ['method', 'method'],
    ['host', 'virtual_host'],
    ['path', 'request_uri'],
    ['status', 'status'],
    ['size', 'size'],
    ['referer', 'referer'],
    ['agent', 'user_agent'],
  ],
  recognises: (line) => BEFORE_REQUEST.test(line),
  newReader: () => readLine,
  timeOf(field) {
    const datetime = field('datetime');
    if (datetime === undefined) return undefined;
    const [, day, month = '', year, time, offset] = DATETIME.exec(datetime) ?? [];
    if (!MONTHS.includes(month)) throw new BadLine(`"${datetime.slice(0, 40)}" is not a time`);
    const date = [year, String(MONTHS.indexOf(month) + 1).padStart(2, '0'), day].join('-');
    return parseIsoTime([date, 'T', time, offset].join(''));
  },
  webFieldsOf(field) {
    const { path, query } = splitUrl(field('request_uri'));
    return {
      client_ip: field('remote_host'),
      client_port: undefined,
      method: field('method'),
      host: splitPort(field('virtual_host')).host,
      request_uri: path,
      query_string: query,
      protocol: field('protocol'),
      status: field('status'),
    };
  },
};

function readLine(line: string): Text[] {
  const time = BEFORE_REQUEST.exec(line);
  const fromRequest = time ? line.slice(time.index + time[0].length) : '';
  const [known, request = '', status, size] = FROM_REQUEST.exec(fromRequest) ?? [];
  if (!time || known === undefined) throw new BadLine('not in the common, combined or vhost_combined format');
  const rest = fromRequest.slice(known.length);
  if (BEFORE_REQUEST.test(rest)) throw new BadLine('two requests on one line');
  const { host, logname, user, virtualHost } = readClient(line.slice(0, time.index));
  return [
    host,
    logname,
    user,
    time[1],
    ...splitRequest(request),
    status,
    size,
    ...readHeaders(rest),
    virtualHost,
  ];
}
