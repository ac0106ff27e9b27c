import { BadLine, columns, type LogFormat, type Text } from './log-format.js';
import { loadBalancerName, splitPort, splitRequest, splitUrl } from './requests.js';
import { parseIsoTime } from './times.js';

const REQUEST_FIELD = 12;
/** The oldest lines end with the trace id. Every field since was appended. */
const FEWEST_FIELDS = 18;
const TYPES = new Set(['http', 'https', 'h2', 'h3', 'grpc', 'grpcs', 'ws', 'wss', '-']);
const QUOTE = 34;

export const alb: LogFormat = {
  name: 'alb',
  description: 'Application Load Balancer access logs',
  columns: [
    ...columns('string', 'type', 'time', 'elb', 'client_port', 'target_port'),
    ...columns('double', 'request_processing_time', 'target_processing_time', 'response_processing_time').map(
      (column) => ({ ...column, none: '-1' }),
    ),
    ...columns('int', 'elb_status_code', 'target_status_code'),
    ...columns('bigint', 'received_bytes', 'sent_bytes'),
    ...columns('string', 'method', 'request_uri', 'protocol', 'user_agent', 'ssl_cipher', 'ssl_protocol'),
    ...columns(
      'string',
      'target_group_arn',
      'trace_id',
      'domain_name',
      'chosen_cert_arn',
      'matched_rule_priority',
    ),
    ...columns('timestamp', 'request_creation_time'),
    ...columns('string', 'actions_executed', 'redirect_url', 'error_reason', 'target_port_list'),
    ...columns(
      'string',
      'target_status_code_list',
      'classification',
      'classification_reason',
      'conn_trace_id',
    ),
    ...columns('string', 'transformed_host', 'transformed_uri', 'request_transform_status', 'ip_address'),
    ...columns('string', 'target_error_code', 'elb_error_code'),
  ],
  roles: [
    ['client', 'client_port'],
    ['method', 'method'],
    ['path', 'request_uri'],
    ['status', 'elb_status_code'],
    ['size', 'sent_bytes'],
    ['agent', 'user_agent'],
  ],
  fromOtherKeys(fields) {
    const key = ['request_line', ...(fields.has('elb') ? ['request'] : [])].find((each) => fields.has(each));
    if (key === undefined) return undefined;
    const [method, request_uri, protocol] = splitRequest(fields.get(key) ?? '').map((part) =>
      part === '-' ? undefined : part,
    );
    return new Map([...Object.entries({ method, request_uri, protocol }), ...fields]);
  },
  recognises: (line) => /^(?!tls )\S+ \d{4}-\d\d-\d\dT\S+ (\S+ ){3}(-?[\d.]+ ){3}(\S+ ){4}"/.test(line),
  newReader: () => readLine,
  timeOf(field) {
    const time = field('time');
    return time === undefined ? undefined : parseIsoTime(time);
  },
  resourceNameOf: (field) => loadBalancerName(field('elb')),
  webFieldsOf(field) {
    const client = splitPort(field('client_port'));
    const { host, path, query } = splitUrl(field('request_uri'));
    return {
      client_ip: client.host,
      client_port: client.port,
      method: field('method'),
      host,
      request_uri: path,
      query_string: query,
      protocol: field('protocol'),
      status: field('elb_status_code'),
    };
  },
};

/** A quote inside a field is written `\x22`, so a backslash escapes nothing. */
function readLine(line: string): Text[] {
  const fields: Text[] = [];
  let count = 0;
  for (let start = 0; start < line.length; count++) {
    const isQuoted = line.charCodeAt(start) === QUOTE;
    let end = isQuoted ? line.indexOf('" ', start + 1) : line.indexOf(' ', start);
    if (end === -1) {
      if (isQuoted && (!line.endsWith('"') || start === line.length - 1))
        throw new BadLine('a quote is not closed');
      end = isQuoted ? line.length - 1 : line.length;
    }
    const field = line.slice(isQuoted ? start + 1 : start, end);
    if (count === REQUEST_FIELD) fields.push(...splitRequest(field));
    else fields.push(field);
    start = end + (isQuoted ? 2 : 1);
  }
  if (count < FEWEST_FIELDS)
    throw new BadLine(`${count} fields, where at least ${FEWEST_FIELDS} are expected`);
  if (!TYPES.has(fields[0] ?? ''))
    throw new BadLine('it does not start with a type of request, such as https');
  return fields;
}
