import assert from 'node:assert/strict';
import { linkSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { duckdb, oneOf, pick, runSql } from './bare-duckdb.js';
import { hubscore, measure, race, show, target } from './measure.js';

const FILES = 40;
const LINES = 1_000_000;

export async function benchLogs(work: string) {
  console.log(`\nA million gzipped ALB lines in ${FILES} files`);
  const [source, tenfold, lake] = ['logs', 'logs-tenfold', 'logs-lake'].map((name) => path.join(work, name));
  await generateLogs(source);
  const logs = (folder: string) => ({
    command: hubscore('logs', folder, '--lake', lake, '--format', 'json'),
    prepare: () => rmSync(lake, { recursive: true, force: true }),
  });
  const readCsv = `read_csv('${source}/*.gz', delim = ' ', quote = '"', header = false, nullstr = '-')`;
  const usual = await race(3, {
    hubscore: logs(source),
    floor: {
      command: duckdb(`COPY (SELECT * FROM ${readCsv}) TO '${work}/logs.parquet' (COMPRESSION snappy)`),
    },
  });
  assert.equal(JSON.parse(usual.hubscore.stdout).rows.alb, LINES);
  show('hubscore logs', usual.hubscore);
  show('DuckDB read_csv to Parquet', usual.floor);
  target('hubscore ÷ DuckDB', usual.hubscore.seconds / usual.floor.seconds, 'at most', 2);
  target('memory, MB', usual.hubscore.megabytes, 'at most', 1500);

  mkdirSync(tenfold, { recursive: true });
  for (const name of readdirSync(source)) {
    for (let copy = 0; copy < 10; copy++)
      linkSync(path.join(source, name), path.join(tenfold, `${copy}-${name}`));
  }
  const large = await measure(logs(tenfold));
  assert.equal(JSON.parse(large.stdout).rows.alb, 10 * LINES);
  show('hubscore logs, ten times the lines', large);
  target('tenfold ÷ usual', large.seconds / usual.hubscore.seconds, 'at most', 11);
  target('memory, MB', large.megabytes, 'at most', 1500);
}

/** Times, clients, trace ids and half of the URLs are all but unique, as they are in real logs. */
async function generateLogs(folder: string) {
  mkdirSync(folder, { recursive: true });
  const time = (shift: number) =>
    `strftime(TIMESTAMP '2026-01-04' + to_microseconds(n * 86000 + ${pick('n', 1, 80_000)} + ${shift}), '%Y-%m-%dT%H:%M:%S.%fZ')`;
  const status = oneOf('n', 2, ['200', '200', '200', '200', '200', '200', '301', '404', '502']);
  const backend = `'10.0.1.' || ${pick('n', 3, 12)} || ':8080'`;
  const agents = [
    'Windows NT 10.0; Win64; x64',
    'Macintosh; Intel Mac OS X 10_15_7',
    'X11; Linux x86_64',
  ].map((system) => `Mozilla/5.0 (${system}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/`);
  const line = `concat_ws(' ', 'https', ${time(5000)}, 'app/shop/50dc6c495c0c9188',
    '198.51.' || ${pick('n', 4, 200)} || '.' || ${pick('n', 5, 250)} || ':' || (1024 + ${pick('n', 6, 60_000)}), ${backend},
    '0.001', printf('%.3f', ${pick('n', 7, 900)} / 1000), '0.000', ${status}, ${status}, ${pick('n', 8, 2000)}, ${pick('n', 9, 90_000)},
    '"GET https://shop.example.com:443/' || CASE WHEN n % 2 = 0 THEN 'static/' || ${pick('n', 10, 300)} || '.js'
      ELSE 'api/items/' || ${pick('n', 11, 50_000)} || '?session=' || left(md5(CAST(n AS varchar)), 12) END || ' HTTP/2.0"',
    '"' || ${oneOf('n', 12, agents)} || (120 + ${pick('n', 13, 20)}) || '.0.0.0 Safari/537.36"', 'TLS_AES_128_GCM_SHA256', 'TLSv1.3',
    'arn:aws:elasticloadbalancing:us-east-2:123456789012:targetgroup/shop/73e2d6bc24d8a067',
    '"Root=1-695a0000-' || left(md5('t' || n), 24) || '"', '"shop.example.com"', '"session-reused"', '0', ${time(0)},
    '"forward" "-" "-"', '"' || ${backend} || '"', '"' || ${status} || '"', '"-" "-"', 'TID_' || md5('c' || n // 4))`;
  const perFile = LINES / FILES;
  const copies = Array.from({ length: FILES }, (_, file) => {
    const rows = `SELECT ${line} FROM range(${file * perFile}, ${(file + 1) * perFile}) AS numbers(n)`;
    return `COPY (${rows}) TO '${folder}/${String(file).padStart(2, '0')}.log.gz' (FORMAT csv, HEADER false, QUOTE '', DELIMITER '|', COMPRESSION gzip)`;
  });
  await runSql(copies.join(';').replace(/\s+/g, ' '));
}
