import { BadLine, columns, type LogFormat, type Text } from './log-format.js';
import { loadBalancerName } from './requests.js';
import { parseIsoTime } from './times.js';

/** Version 1.0 ends with the domain name. */
const FEWEST_FIELDS = 18;
/** The ALPN list, `"h2","http/1.1"`, is one field, whatever its names hold. */
const FIELD = /"[^"]*"(?:,"[^"]*")*(?= |$)|\S+/g;

export const nlb: LogFormat = {
  name: 'nlb',
  description: 'Network Load Balancer access logs',
  columns: [
    ...columns('string', 'type', 'version', 'time', 'elb', 'listener', 'client_port', 'destination_port'),
    ...columns('bigint', 'connection_time', 'tls_handshake_time', 'received_bytes', 'sent_bytes'),
    ...columns('string', 'incoming_tls_alert', 'chosen_cert_arn', 'chosen_cert_serial', 'tls_cipher'),
    ...columns('string', 'tls_protocol_version', 'tls_named_group', 'domain_name'),
    ...columns('string', 'alpn_fe_protocol', 'alpn_be_protocol', 'alpn_client_preference_list'),
    ...columns('timestamp', 'tls_connection_creation_time'),
  ],
  roles: [
    ['client', 'client_port'],
    ['host', 'domain_name'],
    ['size', 'sent_bytes'],
  ],
  // The table keeps an address with its port, as the text lines do.
  fromOtherKeys(fields) {
    const joined = ['client', 'destination'].flatMap((end): [string, Text][] => {
      const address = fields.get(`${end}_ip`);
      const port = fields.get(`${end}_port`);
      return address !== undefined && /^\d+$/.test(port ?? '')
        ? [[`${end}_port`, `${address}:${port ?? ''}`]]
        : [];
    });
    return joined.length > 0 ? new Map([...fields, ...joined]) : undefined;
  },
  recognises: (line) => /^tls \d+\.\d+ \d{4}-/.test(line),
  newReader: () => readLine,
  timeOf(field) {
    const time = field('time');
    return time === undefined ? undefined : parseIsoTime(time);
  },
  resourceNameOf: (field) => loadBalancerName(field('elb')),
};

function readLine(line: string): Text[] {
  const fields = line.match(FIELD) ?? [];
  if (fields.length < FEWEST_FIELDS)
    throw new BadLine(`${fields.length} fields, where at least ${FEWEST_FIELDS} are expected`);
  if (fields[0] !== 'tls') throw new BadLine('it does not start with tls');
  return fields;
}
