import { delimitedReader, isBareHeader, isHeaderless } from './cf-lines.js';
import { columns, type LogFormat } from './log-format.js';
import { parseEpochTime, parseIsoTime } from './times.js';

const COLUMNS = [
  ...columns('string', 'date', 'time', 'x_edge_location'),
  ...columns('bigint', 'sc_bytes'),
  ...columns('string', 'c_ip', 'cs_method', 'cs_host', 'cs_uri_stem'),
  ...columns('int', 'sc_status'),
  ...columns('string', 'cs_referer', 'cs_user_agent', 'cs_uri_query', 'cs_cookie', 'x_edge_result_type'),
  ...columns('string', 'x_edge_request_id', 'x_host_header', 'cs_protocol'),
  ...columns('bigint', 'cs_bytes'),
  ...columns('double', 'time_taken'),
  ...columns('string', 'x_forwarded_for', 'ssl_protocol', 'ssl_cipher', 'x_edge_response_result_type'),
  ...columns('string', 'cs_protocol_version', 'fle_status', 'fle_encrypted_fields', 'c_port'),
  ...columns('double', 'time_to_first_byte'),
  ...columns('string', 'x_edge_detailed_result_type', 'sc_content_type'),
  ...columns('bigint', 'sc_content_len', 'sc_range_start', 'sc_range_end'),
];
/** What standard logging v2 can add. */
const EXTRA_FIELDS = [
  'timestamp_ms',
  'timestamp',
  'distributionid',
  'origin_fbl',
  'origin_lbl',
  'asn',
  'c_country',
  'cache_behavior_path_pattern',
];
const FIELDS = [...COLUMNS.map(({ name }) => name), ...EXTRA_FIELDS];

export const cf: LogFormat = {
  name: 'cf',
  description: 'CloudFront standard logs',
  columns: COLUMNS,
  extraFields: EXTRA_FIELDS,
  roles: [
    ['client', 'c_ip'],
    ['method', 'cs_method'],
    ['host', 'x_host_header'],
    ['path', 'cs_uri_stem'],
    ['status', 'sc_status'],
    ['size', 'sc_bytes'],
    ['referer', 'cs_referer'],
    ['agent', 'cs_user_agent'],
  ],
  recognises: (line) => /^#(Version|Fields):/.test(line) || isHeaderless(line) || isBareHeader(line, FIELDS),
  isHeader: (line) => line.startsWith('#') || isBareHeader(line, FIELDS),
  newReader: () => delimitedReader(FIELDS, COLUMNS.length),
  timeOf(field) {
    const [date, time, milliseconds, seconds] = ['date', 'time', 'timestamp_ms', 'timestamp'].map(field);
    if (milliseconds !== undefined) return parseEpochTime(milliseconds, 'milliseconds');
    if (date !== undefined && time !== undefined) return parseIsoTime(`${date}T${time}`);
    return seconds === undefined || seconds.includes('-') ? undefined : parseEpochTime(seconds, 'seconds');
  },
  resourceNameOf: (field, fileName) =>
    field('distributionid') ?? /^(E[A-Z0-9]+)\.\d{4}-\d\d-\d\d/.exec(fileName)?.[1] ?? field('cs_host'),
  webFieldsOf: (field) => ({
    client_ip: field('c_ip'),
    client_port: field('c_port'),
    method: field('cs_method'),
    host: field('x_host_header'),
    request_uri: field('cs_uri_stem'),
    query_string: field('cs_uri_query'),
    protocol: field('cs_protocol_version'),
    status: field('sc_status'),
  }),
};
