import { BadLine, columns, type LogFormat, type Text } from './log-format.js';
import { splitPort, splitRequest, splitUrl } from './requests.js';
import { parseIsoTime } from './times.js';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const DATETIME = /^\[?(\d\d)\/(\w{3})\/(\d{4}):(\d\d:\d\d:\d\d) ([+-]\d{4})\]?$/;
const BEFORE_REQUEST = / \[(\d\d\/\w{3}\/\d{4}:[^\]]{8,20})\] "/;
const QUOTED = String.raw`([^"\\]*(?:\\.[^"\\]*)*)"`;
/** From the request on: common ends with the size, and some servers append fields to combined. */
const FROM_REQUEST = new RegExp(
  String.raw`^${QUOTED} (\S+) (\S+)(?: "${QUOTED} "${QUOTED}(?: |$)|$| (?!"))`,
  's',
);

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
  const rest = time && FROM_REQUEST.exec(line.slice(time.index + time[0].length));
  // A proxy's list of addresses, "a, b", is one word.
  const words = line.slice(0, time?.index).split(/(?<!,) /);
  if (!time || !rest || words.length < 3)
    throw new BadLine('not in the common, combined or vhost_combined format');
  // A user's name may hold spaces, so the count alone does not tell whether a virtual host comes first.
  const virtualHost = words.length > 3 && words[1] !== '-' ? words.shift() : undefined;
  const [host, logname, ...user] = words;
  const [, request = '', status, size, referer, agent] = rest;
  const userName = user.join(' ').replace(/^""$/, '');
  return [
    host,
    logname,
    userName,
    time[1],
    ...splitRequest(request),
    status,
    size,
    referer,
    agent,
    virtualHost,
  ];
}
