import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { LOG_FORMATS } from '../../../lib/access-logs/formats/known-formats.js';
import type { SourceHints } from '../../../lib/access-logs/reading/line-parser.js';
import { folder, folderStore } from '../../support/files.js';
import { albLine, clfLine, convert, lines, nlbLine, rowsOf } from '../../support/logs.js';
import { zip } from '../../support/zip.js';

async function load(content: string | Buffer | Record<string, string | Buffer>, hints?: SourceHints) {
  const lake = folderStore();
  const files = typeof content === 'string' || Buffer.isBuffer(content) ? { 'access.log': content } : content;
  return {
    result: await convert(folder(files), lake, hints),
    rows: (table: string, columns?: string) => rowsOf(lake, table, columns),
  };
}
const rowsIn = async (table: string, ...each: string[]) => (await load(lines(...each))).rows(table);

describe('alb', () => {
  test('has typed columns, and a row in web', async () => {
    const { rows } = await load(lines(albLine({ fields: 36, seconds: '-1', status: '000' })));
    const shared = {
      resource_type: 'alb',
      resource_name: 'shop',
      timestamp: '2026-01-04 10:00:00.123',
      partition_date: '2026-01-04',
    };
    expect(await rows('alb')).toMatchObject([
      {
        ...shared,
        request_processing_time: 0.001,
        target_processing_time: null,
        elb_status_code: 0,
        sent_bytes: '5000000000',
        redirect_url: null,
        conn_trace_id: 'TID_1',
        ip_address: '192.0.2.200',
      },
    ]);
    expect(await rows('web')).toEqual([
      {
        ...shared,
        client_ip: '192.0.2.1',
        client_port: '4000',
        method: 'GET',
        host: 'example.com',
        request_uri: '/a',
        query_string: 'b=c',
        protocol: 'HTTP/1.1',
        status: 0,
      },
    ]);
  });

  test('lines of 25, 29, 30, 33, 36 and more fields share a file', async () => {
    const rows = await rowsIn('alb', ...[25, 29, 30, 33, 36, 38].map((fields) => albLine({ fields })));
    expect(
      rows.map(
        (row) =>
          [row.target_port_list, row.conn_trace_id, row.request_transform_status, row.ip_address].filter(
            Boolean,
          ).length,
      ),
    ).toEqual([0, 1, 2, 3, 4, 4]);
  });

  test.each([
    [
      { client: '[2001:db8::1]:80', request: 'GET http://[2001:db8::2]:8080/x HTTP/1.1' },
      { client_ip: '2001:db8::1', client_port: '80', host: '2001:db8::2', request_uri: '/x' },
    ],
    [
      { client: '2001:db8::1:80', request: 'GET http://2001:db8::2:8080/x HTTP/1.1' },
      { client_ip: '2001:db8::1', client_port: '80', host: '2001:db8::2' },
    ],
    [
      { request: 'GET http://a:80/b c?d e?f HTTP/1.1' },
      { request_uri: '/b c', query_string: 'd e?f', protocol: 'HTTP/1.1' },
    ],
    [{ request: '- http://a:80- -' }, { method: null, host: 'a', request_uri: null, protocol: null }],
    ...['-', '- - -', '- - - '].map((request) => [
      { request },
      { method: null, host: null, request_uri: null, protocol: null, status: 200 },
    ]),
  ])('%j', async (fields, expected) =>
    expect(await rowsIn('web', albLine(fields))).toMatchObject([expected]),
  );

  test('keeps an escaped quote as logged, and a backslash before the closing one', async () => {
    expect(await rowsIn('alb', albLine({ agent: 'say \\x22hi\\x22 \\' }))).toMatchObject([
      { user_agent: 'say \\x22hi\\x22 \\', ssl_cipher: 'AES' },
    ]);
  });
});

test("nlb: the ALPN list is one field, times are UTC, and the rows are not web's", async () => {
  const { rows } = await load(lines(nlbLine()));
  expect(await rows('nlb')).toMatchObject([
    {
      resource_name: 'edge',
      timestamp: '2026-01-04 10:00:00',
      connection_time: '5',
      alpn_client_preference_list: '"h2","http/1.1"',
      tls_connection_creation_time: '2026-01-04 10:00:00',
    },
  ]);
  expect(await rows('web')).toEqual([]);
});

describe('cf', () => {
  test('follows each #Fields header', async () => {
    const text = lines(
      '#Version: 1.0',
      '#Fields: date time sc-status cs(Host)',
      '2026-01-04\t23:59:59\t404\td1.cloudfront.net',
      '#Fields: c-ip new-field timestamp(ms)',
      '192.0.2.1\tx\t1767571200500',
    );
    const { rows, result } = await load({ 'E2ABC.2026-01-09-00.x.gz': gzipSync(text) });
    expect(await rows('cf')).toMatchObject([
      {
        resource_name: 'E2ABC',
        partition_date: '2026-01-04',
        sc_status: 404,
        cs_host: 'd1.cloudfront.net',
        c_ip: null,
      },
      {
        timestamp: '2026-01-05 00:00:00.5',
        partition_date: '2026-01-05',
        c_ip: '192.0.2.1',
        sc_status: null,
      },
    ]);
    expect(result.rejected).toBe(0);
  });

  test("reads standard logging v2's JSON", async () => {
    const line = JSON.stringify({
      'timestamp(ms)': '1767520800000',
      DistributionId: 'E9',
      'cs(User-Agent)': 'curl',
      'sc-bytes': '12',
      'cs(Referer)': '-',
    });
    expect(await rowsIn('cf', line)).toMatchObject([
      {
        resource_name: 'E9',
        timestamp: '2026-01-04 10:00:00',
        cs_user_agent: 'curl',
        sc_bytes: '12',
        cs_referer: null,
      },
    ]);
  });
});

describe('clf', () => {
  test.each([
    [
      { time: '08/May/2024:05:58:14 +0900' },
      { timestamp: '2024-05-07 20:58:14', partition_date: '2024-05-07', resource_name: 'access.log' },
    ],
    [{ after: '304 -' }, { status: 304, size: null, referer: null, user_agent: null }],
    [
      { before: 'example.com:443 2001:db8::1 - ""' },
      { virtual_host: 'example.com:443', remote_host: '2001:db8::1', remote_user: '' },
    ],
    [{ before: '192.0.2.1 - two words' }, { virtual_host: null, remote_user: 'two words' }],
    [
      { request: 'GET /a \\"b\\" HTTP/1.0', after: '200 1 "-" "x \\" \\\\" 1234' },
      { request_uri: '/a \\"b\\"', protocol: 'HTTP/1.0', user_agent: 'x \\" \\\\' },
    ],
    [{ request: '-' }, { method: null, request_uri: null }],
    [{ request: '\\x16\\x03' }, { method: null, request_uri: '\\x16\\x03' }],
  ])('%j', async (fields, expected) =>
    expect(await rowsIn('clf', clfLine(fields))).toMatchObject([expected]),
  );

  test('web has the virtual host without its port', async () => {
    expect(await rowsIn('web', clfLine({ before: 'example.com:443 192.0.2.1 - -' }))).toMatchObject([
      { host: 'example.com', client_port: null, request_uri: '/a', query_string: 'b=c' },
    ]);
  });
});

describe('files', () => {
  test('identical lines and identical files are separate requests, however they are saved', async () => {
    const text = lines(clfLine(), clfLine());
    const { result, rows } = await load({
      plain: text,
      windows: `\uFEFF${text.replaceAll('\n', '\r\n\r\n')}`,
      utf16: Buffer.from(`\uFEFF${text}`, 'utf16le'),
      unended: text.trimEnd(),
      packed: zip([{ name: 'a.gz', content: gzipSync(text) }]),
      returns: text.replaceAll('\n', '\r'),
      padded: '\0'.repeat(300) + text.replaceAll('\n', '  \n'),
      empty: '',
    });
    expect(result).toMatchObject({ rows: { clf: 14 }, rejected: 0, failed: [] });
    expect(await rows('clf', 'DISTINCT user_agent, remote_host')).toEqual([
      { user_agent: 'curl/8', remote_host: '192.0.2.1' },
    ]);
  });

  test('the test file and connection logs are skipped and counted', async () => {
    const { result } = await load({
      ELBAccessLogTestFile: 'Enable AccessLog for ELB: app/shop/1a2b at 2026-01-04',
      'renamed.log.gz': gzipSync(
        lines('2026-01-04T10:00:00.123456Z 192.0.2.1 36280 443 TLSv1.2 AES 4.0 "-" - - Success TID_1'),
      ),
    });
    expect(result).toMatchObject({ files: 0, skipped: 2, rejected: 0 });
  });

  test('bytes that are not UTF-8 do not lose the line', async () => {
    const { rows } = await load(Buffer.from(lines(clfLine({ request: 'GET /caf\xe9 HTTP/1.1' })), 'latin1'));
    expect(await rows('clf')).toMatchObject([{ request_uri: '/caf\uFFFD', status: 200 }]);
  });

  test('lines that cannot be read are rejected, with file, number and reason', async () => {
    const bad = [
      albLine({ status: 'OK' }),
      albLine({ time: '2026-02-30T10:00:00Z' }),
      albLine().slice(0, 150),
      albLine({ agent: 'x'.repeat(1_100_000) }),
      '{"a":',
    ];
    const { rows, result } = await load(lines('garbage', albLine(), '', ...bad, albLine()));
    expect(result).toMatchObject({ rows: { alb: 2 }, rejected: 6 });
    expect(
      (await rows('rejected')).map(
        (row) => `${String(row.file).split('/').at(-1)}:${row.line_number} ${row.reason}`,
      ),
    ).toEqual([
      'access.log:1 not in any known log format',
      'access.log:4 elb_status_code is not a number: "OK"',
      'access.log:5 "2026-02-30T10:00:00Z" is not a time',
      'access.log:6 a quote is not closed',
      'access.log:7 longer than 1 MB',
      'access.log:8 not a JSON object',
    ]);
  });

  test('a wrong --type fails the file instead of rejecting all of it', async () => {
    expect((await load(lines(albLine()), { type: 'clf' })).result).toMatchObject({
      rejected: 0,
      failed: [{ error: expect.stringContaining('holds alb logs, not clf') }],
    });
  });

  test("the resource's name comes from the JSON, then the option, then the line", async () => {
    const json = { type: 'tls', time: '2026-01-04T10:00:00', elb: 'net/edge/1', listener: 'l' };
    const { rows } = await load(
      lines(JSON.stringify({ ...json, resource_name: 'own' }), JSON.stringify(json)),
      { resourceName: 'given' },
    );
    expect((await rows('nlb')).map((row) => row.resource_name)).toEqual(['own', 'given']);
  });
});

describe('any record reads back as it was printed', () => {
  const word = fc.string({ unit: fc.constantFrom(...'abz09/.:=%&;(é語'), minLength: 1 });
  const phrase = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(' '));
  const request = fc.record({
    at: fc
      .date({ min: new Date('2015-01-01'), max: new Date('2015-01-04'), noInvalidDate: true })
      .map((time) => new Date(time.setMilliseconds(0))),
    path: phrase.map((text) => `/${text}`),
    agent: phrase,
    status: fc.integer({ min: 100, max: 599 }),
    bytes: fc.maxSafeNat().map(String),
  });
  type Request = typeof request extends fc.Arbitrary<infer T> ? T : never;
  const apacheTime = (at: Date) =>
    new Date(at.getTime() - 330 * 60_000)
      .toUTCString()
      .replace(/^\w+, (\d+) (\w+) (\d+) (\S+) GMT$/, '$1/$2/$3:$4 -0530');
  const printers: Record<string, (each: Request) => [line: string, row: object]> = {
    alb: ({ at, path, agent, status }) => [
      albLine({ time: at.toISOString(), request: `GET ${path} HTTP/2.0`, agent, status: String(status) }),
      { request_uri: path, user_agent: agent, elb_status_code: status },
    ],
    nlb: ({ at, agent, bytes }) => [
      nlbLine({ time: at.toISOString().slice(0, 19), alpn: `"h2","${agent}"`, bytes }),
      { alpn_client_preference_list: `"h2","${agent}"`, received_bytes: bytes },
    ],
    cf: ({ at, path, agent, status, bytes }) => [
      [
        at.toISOString().slice(0, 10),
        at.toISOString().slice(11, 19),
        'NRT',
        bytes,
        '192.0.2.1',
        'GET',
        'd1',
        path,
        status,
        '-',
        agent,
        '-',
        '-',
        'Hit',
        'id',
      ].join('\t'),
      { cs_uri_stem: path, cs_user_agent: agent, sc_status: status, sc_bytes: bytes },
    ],
    clf: ({ at, path, agent, status, bytes }) => [
      clfLine({
        time: apacheTime(at),
        request: `GET ${path} HTTP/1.1`,
        after: `${status} ${bytes} "-" "${agent}"`,
      }),
      { request_uri: path, user_agent: agent, status, size: bytes },
    ],
  };

  test.each(LOG_FORMATS.map(({ name }) => name))('%s, raw and as JSON Lines', (name) =>
    fc.assert(
      fc.asyncProperty(fc.array(request, { minLength: 1, maxLength: 20 }), async (requests) => {
        const sorted = requests.toSorted((left, right) => left.at.getTime() - right.at.getTime());
        const printed = sorted.map(printers[name]);
        const rows = await rowsIn(name, ...printed.map(([line]) => line));
        expect(rows).toMatchObject(
          printed.map(([, row], index) => ({
            ...row,
            timestamp: sorted[index].at.toISOString().slice(0, 19).replace('T', ' '),
          })),
        );
        const asJson = rows.map((row) =>
          JSON.stringify({ ...row, resource_type: undefined, timestamp: undefined }, (key, value) =>
            key ? value && String(value) : value,
          ),
        );
        expect(await rowsIn(name, ...asJson)).toEqual(rows);
      }),
      { numRuns: 15 },
    ),
  );
});
