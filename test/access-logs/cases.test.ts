import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import type { Json } from '../support/aws/synth.js';
import { cli, cliJson } from '../support/cli.js';
import { folder, folderStore } from '../support/files.js';
import { albLine, convert, lines, nlbLine, rowsOf } from '../support/logs.js';
import { casePath } from '../support/tools.js';

test.each<Json>(JSON.parse(readFileSync(casePath('logs/expected.json'), 'utf8')))(
  '$file',
  async ({ file, sql, rows, mayReject, rejection }) => {
    const lake = folderStore();
    const { stdout } = await cli('logs', casePath(`logs/${file}`), '--lake', lake.root, '--format', 'json');
    const result = JSON.parse(stdout);
    if (rejection !== undefined || (mayReject && result.rejected > 0)) {
      expect(result).toMatchObject({
        failed: [],
        warnings: [expect.stringMatching(`No line of .*${file}.*${rejection ?? ''}`)],
      });
      expect(result.rows).toEqual({});
      expect(await rowsOf(lake, 'rejected', 'DISTINCT reason')).toEqual([
        { reason: expect.stringContaining(rejection ?? '') },
      ]);
    } else {
      expect(result).toMatchObject({ rejected: 0, failed: [], warnings: [] });
      expect(await cliJson('query', '--lake', lake.root, sql)).toEqual(rows);
    }
  },
);

test('records with no line ends may be longer than any line, and hold what looks like their ends', async () => {
  const record = JSON.stringify({
    date: '2026-01-04',
    time: '10:00:00',
    'c-ip': '192.0.2.1',
    'cs-uri-stem': '/}{"a}{',
  });
  const lake = folderStore();
  expect(await convert(folder({ a: record.repeat(30_000) }), lake)).toMatchObject({
    rows: { cf: 30_000 },
    rejected: 0,
  });
  expect(await rowsOf(lake, 'cf', 'DISTINCT cs_uri_stem')).toEqual([{ cs_uri_stem: '/}{"a}{' }]);
});

test('binary data and other tables are named, and not read as lines', async () => {
  const source = folder({
    wtmp: Buffer.from('07000000d2040000'.padEnd(200, '0').repeat(20), 'hex'),
    'x.parquet': readFileSync(casePath('findings/asff-parquet/a-asff.parquet')),
  });
  expect(await convert(source, folderStore())).toMatchObject({
    skipped: 2,
    rejected: 0,
    warnings: [
      expect.stringContaining('wtmp: it is binary data'),
      expect.stringContaining('x.parquet: its columns'),
    ],
  });
});

test('the bundled command finds its decoders', async () =>
  expect(await cliJson('logs', casePath('containers/part1.zst'), '--lake', folder())).toMatchObject({
    rejected: 40_000,
  }));

const ALB_JSON = JSON.stringify({
  type: 'https',
  time: '2026-01-04T10:00:00.123456Z',
  elb: 'app/shop/1a2b',
  client_port: '192.0.2.1:4000',
  target_port: '10.0.0.1:80',
  request_processing_time: 0.001,
  target_processing_time: '0.002',
  response_processing_time: 0,
  elb_status_code: 200,
  target_status_code: '200',
  received_bytes: 34,
  sent_bytes: '5000000000',
  request_line: 'GET https://example.com:443/a?b=c HTTP/1.1',
  user_agent: 'curl/8',
  ssl_cipher: 'AES',
  ssl_protocol: 'TLSv1.3',
  target_group_arn: 'arn:group',
  trace_id: 'Root=1',
  domain_name: 'example.com',
  chosen_cert_arn: 'arn:cert',
  matched_rule_priority: '0',
  request_creation_time: '2026-01-04T10:00:00.123456Z',
  actions_executed: 'forward',
  redirect_url: '-',
});
const logEvents = [{ id: '1', timestamp: 1, message: ALB_JSON }];
const NO_REQUEST = '- http://example.com:80- -';

test.each<[string, string | Buffer, string?]>([
  ['as lines', lines(ALB_JSON)],
  [
    "with the names of the text's fields",
    lines(ALB_JSON.replace('request_line', 'request').replaceAll('_port"', ':port"')),
  ],
  ['through Firehose', gzipSync(JSON.stringify({ messageType: 'DATA_MESSAGE', logEvents }))],
  ['from an export task', gzipSync(lines(`2026-01-04T10:00:01.000Z ${ALB_JSON}`))],
  ['from filter-log-events', JSON.stringify({ events: logEvents }, null, 2)],
  ['of a request that was none', lines(ALB_JSON.replace(/GET [^"]*/, NO_REQUEST)), NO_REQUEST],
])("an ALB's JSON %s gives the rows of its text", async (_name, content, request = undefined) => {
  const json = folderStore();
  const text = folderStore();
  await convert(folder({ a: content }), json);
  await convert(folder({ a: lines(albLine({ fields: 23, request })) }), text);
  for (const table of ['alb', 'web']) expect(await rowsOf(json, table)).toEqual(await rowsOf(text, table));
  expect(await rowsOf(json, 'web')).toHaveLength(1);
});

test("an NLB's JSON keeps each address with its port", async () => {
  const lake = folderStore();
  const record = {
    type: 'tls',
    time: '2026-01-04T10:00:00',
    listener: 'g3d4',
    client_ip: '192.0.2.1',
    client_port: 51341,
    destination_ip: '10.0.0.1',
    destination_port: '443',
    tls_cipher: 'AES',
  };
  await convert(folder({ a: lines(JSON.stringify(record)), b: lines(nlbLine()) }), lake);
  expect(await rowsOf(lake, 'nlb', 'client_port, destination_port')).toEqual(
    Array(2).fill({ client_port: '192.0.2.1:51341', destination_port: '10.0.0.1:443' }),
  );
});
