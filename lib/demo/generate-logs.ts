import { gzipSync } from 'node:zlib';
import { addDays, type Day } from '../days.js';
import type { ObjectStore } from '../storage/object-store.js';

/** Every request is from these addresses, which are reserved for documentation. */
export const DEMO_CLIENTS = '203.0.113.';
const REQUESTS = 600;
const PATHS = [
  '/',
  '/login',
  '/api/orders?page=2',
  '/static/app.js',
  '/api/cart',
  '/search?q=kite',
  '/checkout',
];

interface Request {
  readonly time: Date;
  readonly client: string;
  readonly path: string;
  readonly status: number;
  readonly seconds: string;
}

/** Writes a day of a small shop's traffic as its load balancer, CloudFront and Apache would log it. */
export async function generateLogs(store: ObjectStore, today: Day): Promise<void> {
  const day = addDays(today, -1);
  const requests = Array.from({ length: REQUESTS }, (_, index): Request => {
    const path = PATHS[index % PATHS.length] ?? '/';
    return {
      time: new Date(Date.parse(day) + index * 140_000),
      client: `${DEMO_CLIENTS}${(index * index) % 23}`,
      path,
      status: path === '/checkout' && index % 3 === 0 ? 502 : index % 31 === 0 ? 404 : 200,
      seconds: (0.004 + ((index * 37) % 100) ** 2 / 12_000).toFixed(3),
    };
  });
  const file = (lines: readonly string[]): string => `${lines.join('\n')}\n`;
  const fields =
    '#Fields: date time c-ip cs-method x-host-header cs-uri-stem cs-uri-query sc-status time-taken';
  await store.write(`alb/shop_${day}.log.gz`, gzipSync(file(requests.map(albLine))));
  await store.write(
    `cloudfront/E2DEMO.${day}-00.a1b2c3.gz`,
    gzipSync(file(['#Version: 1.0', fields, ...requests.map(cloudFrontLine)])),
  );
  await store.write('apache/access.log', file(requests.map(apacheLine)));
}

function albLine({ time, client, path, status, seconds }: Request): string {
  const at = time.toISOString();
  return `https ${at} app/shop/0f1e2d3c4b5a6978 ${client}:50412 10.0.1.7:8080 0.001 ${seconds} 0.000 ${status} ${status} 310 5120 "GET https://shop.example.com:443${path} HTTP/2.0" "Mozilla/5.0" TLS_AES_128_GCM_SHA256 TLSv1.3 - "Root=1-0-0" "shop.example.com" "-" 0 ${at} "forward" "-" "-"`;
}

function cloudFrontLine({ time, client, path, status, seconds }: Request): string {
  const [stem, query = '-'] = path.split('?');
  const at = time.toISOString();
  return [
    at.slice(0, 10),
    at.slice(11, 19),
    client,
    'GET',
    'www.example.com',
    stem,
    query,
    status,
    seconds,
  ].join('\t');
}

function apacheLine({ time, client, path, status }: Request): string {
  const [, day, month, year, clock] = time.toUTCString().split(' ');
  return `${client} - - [${[day, month, year].join('/')}:${clock ?? ''} +0000] "GET ${path} HTTP/1.1" ${status} 5120 "-" "Mozilla/5.0"`;
}
