import { BadLine, columns, fieldName, type LineReader, type LogFormat } from './log-format.js';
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
const EXTRA_FIELDS = ['timestamp_ms', 'timestamp', 'distributionid'];
const FIELDS = [...COLUMNS.map(({ name }) => name), ...EXTRA_FIELDS];
/** Without a header: the oldest lines end with the request id. */
const FEWEST_FIELDS = 15;

export const cf: LogFormat = {
  name: 'cf',
  description: 'CloudFront standard logs',
  columns: COLUMNS,
  extraFields: EXTRA_FIELDS,
  recognises: (line) => /^#(Version|Fields):|^\d{4}-\d\d-\d\d\t\d\d:/.test(line) || isBareHeader(line),
  newReader,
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

function newReader(): LineReader {
  let header: { length: number; positions: number[] } | undefined;
  return (line) => {
    if (line.startsWith('#Fields:') || isBareHeader(line)) {
      const names = line.replace('#Fields:', '').trim().split(/\s+/).map(fieldName);
      header = { length: names.length, positions: FIELDS.map((name) => names.indexOf(name)) };
      return undefined;
    }
    if (line.startsWith('#')) return undefined;
    const values = line.split('\t');
    const expected = header?.length ?? FEWEST_FIELDS;
    if (values.length < expected)
      throw new BadLine(`${values.length} fields, where ${expected} are expected`);
    return header ? header.positions.map((position) => values[position]) : values.slice(0, COLUMNS.length);
  };
}

/** Standard logging v2 can write the field names without `#Fields:`. */
function isBareHeader(line: string): boolean {
  return (
    /^[a-z]/i.test(line) && line.split('\t', 40).filter((name) => FIELDS.includes(fieldName(name))).length > 1
  );
}
