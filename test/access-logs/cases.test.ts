import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import type { Json } from '../support/aws/synth.js';
import { cli, cliJson } from '../support/cli.js';
import { folder, folderStore } from '../support/files.js';
import { convert, rowsOf } from '../support/logs.js';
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
