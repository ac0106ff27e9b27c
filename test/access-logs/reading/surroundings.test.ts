import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { BadLine } from '../../../lib/access-logs/formats/log-format.js';
import { LineParser } from '../../../lib/access-logs/reading/line-parser.js';
import { LOG_TABLES } from '../../../lib/access-logs/tables/definitions.js';
import { albLine, clfLine, nlbLine } from '../../support/logs.js';

/** The last line's row by column, or why it was rejected. */
function read(lines: string | string[], type?: string): Record<string, unknown> | string | undefined {
  const parser = new LineParser('access.log', { type });
  const all = [lines].flat();
  for (const line of all.slice(0, -1)) parser.passOver(line);
  try {
    const parsed = parser.parse(all.at(-1)!);
    const columns = LOG_TABLES.find(({ name }) => name === parsed?.table)?.columns ?? [];
    return parsed && Object.fromEntries(columns.map(({ name }, index) => [name, parsed.row[index]]));
  } catch (error) {
    if (error instanceof BadLine) return error.message;
    throw error;
  }
}

const CF_FIELDS =
  '2026-01-04 10:00:00 NRT1-C1 101 192.0.2.1 GET d1 /a 200 - Mozilla/5.0%20(X11;%20KHTML,%20like) - - Hit id h https 40 0.002 - TLS AES Hit HTTP/2.0 - - 4001 0.001 Hit text/html 90 - -'.split(
    ' ',
  );
const VALID = [
  clfLine(),
  clfLine({
    before: 'example.com:443 2001:db8::1 - bob',
    after: '200 1 "https://a/" "Mozilla/5.0 (X11)" "-"',
  }),
  clfLine({ before: 'crawler.example.net - -', after: '304 -' }),
  albLine({ fields: 38 }),
  nlbLine(),
  CF_FIELDS.join('\t'),
  '{"timestamp":"2026-01-04T10:00:00Z","remote_host":"192.0.2.1","status":200}',
];
const PREFIXES = [
  'Jan  4 10:00:00 web1 nginx: ',
  '<190>Jan 14 10:00:00 web1.example.com httpd[12]: ',
  '2026-01-04T10:00:00.123456+09:00 10.0.0.1 apache2: ',
  '<190>1 2026-01-04T10:00:00Z web1 nginx 12 - [meta a="b"] ',
  '2026-01-04T10:00:00.123456789Z stdout F ',
  '2026-01-04T10:00:00.000Z ',
  '[2026-01-04 10:00:00,123] ',
  'shop-web-1  | 2026-01-04T10:00:00.123456789Z ',
  '[pod/web-5d/nginx] ',
  '\x1b[36mweb_1  |\x1b[0m ',
  '\x1b[32mweb-1  | \x1b[0m',
  '1月 04 10:00:00 web1 nginx[1]: ',
  'Sun 2026-01-04 10:00:00 UTC web1 nginx[1]: ',
  '1767520800.123456 web1 nginx[1]: ',
  '[ 1234.567890] web1 nginx[1]: ',
  '2026-01-04T10:00:00.120000+00:00 ip-10-0-0-1.ec2.internal ',
];

test.each(PREFIXES)('a line of any format is read behind %j', (prefix) => {
  for (const line of VALID) expect(read(prefix + line)).toEqual(read(line));
  expect(VALID.map((line) => typeof read(line))).toEqual(VALID.map(() => 'object'));
});

test("a line of any format is read from Docker's JSON", () => {
  for (const line of VALID)
    expect(read(JSON.stringify({ log: `${line}\r\n`, stream: 'stdout' }))).toEqual(read(line));
});

test.each([
  `2026-01-04T10:00:00Z stdout P ${clfLine({ after: '200 51' })}`,
  JSON.stringify({
    log: clfLine({ after: '200 51' }).replace('/a', '/'.repeat(16_386 - clfLine({ after: '200 51' }).length)),
    stream: 'stdout',
  }),
])('the first part of a line that was split is rejected: %#', (line) =>
  expect(read(line)).toMatch('only a part'),
);

describe('with any text around it, a line has its own values or is rejected', () => {
  const piece = fc.oneof(
    fc.constantFrom(
      ...PREFIXES,
      '-',
      '14',
      'stdout',
      'F',
      'web1',
      'nginx:',
      '10.0.0.9',
      '::1',
      '(a)',
      '"a b"',
      '[x]',
      'a,',
      '#',
      '{',
      '\t',
      'rt=0.1',
    ),
    fc.string({ unit: 'grapheme-ascii' }),
    fc.string({ unit: 'grapheme' }),
  );
  const text = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(' ').trim());
  /** A host name before a line without one is vhost_combined, and two quoted fields after a common line are combined. */
  const isAnotherValidLine = (line: string, before: string, after: string) =>
    (line.includes(' [04/') && /(\.[a-z][\w-]+\.?|:\d+|localhost|(^|\s)_|,)$/i.test(before)) ||
    (line.endsWith('304 -') && /".*" ".*"/.test(after)) ||
    (line.endsWith('"') && after.replace(/(^| )"[^"\\]*"(?= |$)/g, '').includes('"'));

  test.each([false, true])('after a clean line: %s', (isSecond) => {
    const outcomes = { stored: 0, rejected: 0 };
    fc.assert(
      fc.property(fc.constantFrom(...VALID), text, text, (line, before, after) => {
        fc.pre(!isAnotherValidLine(line, before, after));
        const surrounded =
          `${before} ${line}${after && (line.includes('\t') ? '\t' : ' ')}${after}`.trimStart();
        const result = read(isSecond ? [line, surrounded] : surrounded);
        if (typeof result === 'string') return void outcomes.rejected++;
        outcomes.stored++;
        expect(result).toEqual(read(line));
      }),
      { numRuns: 5000 },
    );
    expect(Math.min(outcomes.stored, outcomes.rejected)).toBeGreaterThan(500);
  });

  test('also where the text touches an address or a type', () =>
    fc.assert(
      fc.property(
        fc.constantFrom(...VALID.slice(3), VALID[0]),
        fc.stringMatching(/^[ -~]{0,8}[g-z=/_]$/),
        (line, before) => {
          expect(typeof read([line, before.trimStart() + line])).toBe('string');
        },
      ),
      { numRuns: 500 },
    ));
});

test.each([
  ['203.0.113.9, 10.0.0.1 - -', '203.0.113.9'],
  ['unknown,2001:db8::1,10.0.0.1 - -', '2001:db8::1'],
  ['"203.0.113.9, 10.0.0.1" - -', '203.0.113.9'],
  ['"-" - -', undefined],
  ['203.0.113.9:4711 - -', '203.0.113.9'],
  ['10.0.0.2 (203.0.113.9, 10.0.0.1) - -', '203.0.113.9'],
  ['10.0.0.2 "203.0.113.9" - -', '203.0.113.9'],
  ['10.0.0.2 (-) - -', '10.0.0.2'],
  ['10.0.0.2 - [203.0.113.9] - -', '203.0.113.9'],
])('the client of %s is %s', (before, remote_host) => {
  const rest = { remote_host, remote_logname: undefined, remote_user: undefined };
  expect(read(clfLine({ before }))).toMatchObject({ ...rest, virtual_host: undefined });
  expect(read(clfLine({ before: `example.com ${before}` }))).toMatchObject({
    ...rest,
    virtual_host: 'example.com',
  });
});

test.each([
  ['"r" "Acme "beta" build" "-"', 'Acme "beta" build'],
  ['"r" "Acme "a" "b""', 'Acme "a" "b"'],
  ['"r" "Tablet 7" screen" 0.002 rt="1"', 'Tablet 7" screen'],
  ['2710 0.002 "r" "curl/8"', 'curl/8'],
  ['"r" "-" "203.0.113.9"', '-'],
])('the user agent of %s', (rest, agent) =>
  expect(read(clfLine({ after: `200 1 ${rest}` }))).toMatchObject({
    referer: 'r',
    user_agent: agent === '-' ? undefined : agent,
  }),
);

test.each([
  [clfLine({ before: '203.0.113.9 10.0.0.1 - -' }), 'two addresses'],
  [clfLine({ before: 'example.com 192.0.2.1 -' }), 'what stands before the time'],
  ...[
    '"example.com" "https://a/" "shopbot"',
    '"-" "-" "curl/8"',
    'https://a/ curl/8',
    '"curl/8" "-"',
    'HIT "r" "a"',
    'ua=curl',
  ].map((rest) => [clfLine({ after: `200 1 ${rest}` }), 'the referer and the user agent are not where']),
  [`${clfLine()} ${clfLine()}`, 'two requests on one line'],
])('rejects %s', (line, reason) => expect(read(line)).toMatch(reason));

describe('JSON under other keys', () => {
  const timestamp = '2026-01-04T10:00:00Z';
  test.each([
    { time_local: '04/Jan/2026:10:00:00 +0000', request: 'GET /a?b=c HTTP/1.1', body_bytes_sent: '512' },
    {
      time: timestamp,
      request_method: 'GET',
      uri: '/a',
      args: 'b=c',
      server_protocol: 'HTTP/1.1',
      bytes_sent: 512,
    },
  ])("is read with nginx's: %j", (keys) => {
    const line = {
      ...keys,
      remote_addr: '192.0.2.1',
      status: 200,
      http_referer: '',
      http_user_agent: 'curl/8',
      request_time: 1,
    };
    expect({ ...(read(JSON.stringify(line)) as object), datetime: 0 }).toEqual({
      ...(read(clfLine()) as object),
      datetime: 0,
    });
  });

  test.each([
    [{ host: '192.0.2.1' }, 'no remote_host, but "host"'],
    [{ path: '/a' }, 'no request_uri, but "path"'],
    [{ userAgent: 'x' }, 'no user_agent, but "useragent"'],
    [{ request: { remote_ip: '192.0.2.1' } }, 'no remote_host, but "remote_ip"'],
    [{ remote_addr: '192.0.2.1', ref: 'x' }, 'no referer, but "ref"'],
  ])('is rejected with %j, with or without a type', (keys, reason) => {
    for (const type of [undefined, 'clf'])
      expect(read(JSON.stringify({ timestamp, status: 200, size: 1, ...keys }), type)).toMatch(reason);
  });

  test("another program's is no request, and keys that mean nothing are ignored", () => {
    expect(read(JSON.stringify({ time: timestamp, level: 'info' }), 'alb')).toBe(
      'its keys are not those of alb',
    );
    expect(read(JSON.stringify({ time: timestamp, level: 'info' }))).toBe(
      'its keys are not those of any log format',
    );
    expect(read(JSON.stringify({ timestamp, status: 200, size: 1, env: 'prod' }))).toMatchObject({
      status: 200,
    });
  });
});

describe('CloudFront', () => {
  const names = LOG_TABLES.find(({ name }) => name === 'cf')!
    .columns.slice(3)
    .map(({ name }) => name.replaceAll('_', '-'));
  const expected = read(CF_FIELDS.join('\t'));
  test.each(['\t', ',', ' ', ';', '|'])('with %j between fields, and any header or none', (delimiter) => {
    const line = CF_FIELDS.join(delimiter);
    for (const header of [
      [],
      [names.join(delimiter)],
      ['#Version: 1.0', `#Fields: ${names.join(' ')}`],
      [`#Fields: ${names.join(delimiter)}`],
    ])
      expect(read([...header, line])).toEqual(expected);
    expect(read(['1767520800', 'E9', line].join(delimiter))).toEqual({
      ...(expected as object),
      resource_name: 'E9',
    });
  });

  test('a delimiter inside a value needs quotes, or the line is rejected', () => {
    const header = 'date,time,cs-uri-query,c-ip';
    expect(read([header, '2026-01-04,10:00:00,"a=1,2",192.0.2.1'])).toMatchObject({
      cs_uri_query: 'a=1,2',
      c_ip: '192.0.2.1',
    });
    expect(read([header, '2026-01-04,10:00:00,a=1,2,192.0.2.1'])).toBe('5 fields, where 4 are expected');
  });
});

test.each([
  [
    'S3 server access logs',
    [
      '79a5 shop [06/Feb/2026:00:00:38 +0000] 192.0.2.3 79a5 3E57 REST.GET.OBJECT a "GET /a HTTP/1.1" 200 - 113 - 7 - "-" "curl/8" -',
    ],
  ],
  [
    'IIS logs',
    [
      '#Software: Microsoft Internet Information Services 10.0',
      '#Version: 1.0',
      '#Fields: date time c-ip',
      '2026-01-04 10:00:00 192.0.2.1',
    ],
  ],
  ['IIS logs', ['#Fields: date time s-ip cs-method', '2026-01-04 10:00:00 192.0.2.1 GET']],
  [
    'Classic Load Balancer logs',
    [
      '2026-01-04T10:00:00.100000Z lb 192.0.2.1:4001 - -1 -1 -1 503 0 0 0 "GET http://a:80/ HTTP/1.1" "curl/8" - -',
    ],
  ],
  ['CloudFront real-time logs', [['1767520800.250', ...CF_FIELDS].join('\t')]],
])('%s are named as not supported, whatever the type', (name, lines) => {
  for (const type of [undefined, 'cf', 'alb', 'clf'])
    expect(read(lines, type)).toBe(`${name} are not supported`);
});

test.each([
  [
    ['#Fields: date time c-ip cs-method cs-uri sc-status', '2026-01-04 10:00:00 192.0.2.1 GET /a 200'],
    'W3C logs other',
  ],
  [['{"timestamp":"2026-01-04T10:00:00Z","message":"job done","status":"200","size":4}'], 'its keys are not'],
])("another program's line is no request: %j", (lines, reason) => expect(read(lines)).toMatch(reason));

test("nginx's msec is a time", () =>
  expect(read('{"msec":"1767520800.123","remote_addr":"192.0.2.1","status":"200"}')).toMatchObject({
    timestamp: Date.parse('2026-01-04T10:00:00.123Z'),
  }));
