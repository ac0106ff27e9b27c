import { convertBatch } from '../../lib/access-logs/convert-batch.js';
import { findPending } from '../../lib/access-logs/progress/pending-files.js';
import type { SourceHints } from '../../lib/access-logs/reading/line-parser.js';
import { listFiles } from '../../lib/storage/list-inputs.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import { keysOf } from './files.js';
import { duckDbRows } from './lake.js';

export const lines = (...each: string[]) => each.map((line) => `${line}\n`).join('');

const ALB_TAIL =
  '"-" "-" "10.0.0.1:80" "200" "-" "-" TID_1 "new.example.com" "/new" "TransformSuccess" 192.0.2.200 "-" "-" "later" later'.split(
    ' ',
  );

export function albLine({
  time = '2026-01-04T10:00:00.123456Z',
  client = '192.0.2.1:4000',
  request = 'GET https://example.com:443/a?b=c HTTP/1.1',
  agent = 'curl/8',
  status = '200',
  seconds = '0.002',
  fields = 29,
} = {}) {
  const start = `https ${time} app/shop/1a2b ${client} 10.0.0.1:80 0.001 ${seconds} 0.000 ${status} 200 34 5000000000 "${request}" "${agent}" AES TLSv1.3 arn:group "Root=1" "example.com" "arn:cert" 0 ${time} "forward"`;
  return [start, ...ALB_TAIL.slice(0, fields - 23)].join(' ');
}

export function clfLine({
  before = '192.0.2.1 - -',
  time = '04/Jan/2026:10:00:00 +0000',
  request = 'GET /a?b=c HTTP/1.1',
  after = '200 512 "-" "curl/8"',
} = {}) {
  return `${before} [${time}] "${request}" ${after}`;
}

export function nlbLine({ time = '2026-01-04T10:00:00', alpn = '"h2","http/1.1"', bytes = '98' } = {}) {
  return `tls 2.0 ${time} net/edge/c6e7 g3d4 192.0.2.1:51341 10.0.0.1:443 5 2 ${bytes} 246 - arn:cert - AES tlsv12 - edge.example.com h2 h2 ${alpn} ${time}`;
}

/** One run over a folder, in this process. */
export async function convert(source: string, lake: ObjectStore, hints: SourceHints = {}) {
  return convertBatch(await findPending(lake, await listFiles(source), hints.type), lake, {
    ...hints,
    clock: () => new Date('2026-01-05T01:00:00Z'),
  });
}

/** Reads the Parquet files themselves, as Athena would. */
export async function rowsOf(lake: ObjectStore, table: string, columns = '*') {
  const files = (await keysOf(lake, `access_logs/${table}/`))
    .filter((key) => key.endsWith('.parquet'))
    .map((key) => `'${lake.url(key)}'`);
  return files.length > 0
    ? duckDbRows(`SELECT ${columns} FROM read_parquet([${files}], hive_types_autocast = false)`)
    : [];
}
