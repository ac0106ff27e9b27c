import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { addDays, dayOf } from '../../lib/days.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';
import type { Cloud } from '../support/aws/cloud.js';
import type { Deployment } from '../support/aws/deployment.js';
import { keysOf, readText } from '../support/files.js';
import { albLine, clfLine, lines, nlbLine } from '../support/logs.js';

const daysAgo = (count: number) => addDays(dayOf(new Date()), -count);
const albKey = (age: number, name: string) => `alb/${daysAgo(age).replaceAll('-', '/')}/${name}.log.gz`;

function albFile(age: number, count: number) {
  const each = (n: number) =>
    albLine({
      time: `${daysAgo(age)}T10:00:${String(n % 60).padStart(2, '0')}.000Z`,
      client: `192.0.2.${n % 7}:1`,
      status: n % 5 === 0 ? '502' : '200',
      seconds: String(n / 100),
    });
  return gzipSync(lines(...Array.from({ length: count }, (_, n) => each(n))));
}

/** Recent lines for every table, and an old file. */
export async function deliverLogs(delivered: ObjectStore) {
  const apacheTime = new Date(daysAgo(1))
    .toUTCString()
    .replace(/^\w+, (\d+) (\w+) (\d+) .*/, '$1/$2/$3:10:00:00 +0000');
  await delivered.write(albKey(0, 'a'), albFile(0, 100));
  await delivered.write(albKey(0, 'n'), gzipSync(lines(nlbLine({ time: `${daysAgo(0)}T01:00:00` }))));
  await delivered.write(albKey(30, 'old'), albFile(30, 7));
  await delivered.write(`web/${daysAgo(1)}-apache.log`, lines(clfLine({ time: apacheTime }), 'bad line'));
  await delivered.write(
    `web/${daysAgo(1)}-edge.gz`,
    gzipSync(
      lines('#Fields: date time c-ip sc-status time-taken', `${daysAgo(1)}\t10:00:00\t192.0.2.9\t404\t0.25`),
    ),
  );
}

/** The synthesized access-log state machine, from S3 to S3. */
export function describeLogsWorkflow(cloud: Cloud, deployment: Deployment) {
  const start = (input = {}) => deployment.start(input, 'access-logs');

  test('converts new log files, catches late ones, and looks further back when asked', async () => {
    const delivered = await cloud.bucket('delivered');
    await deliverLogs(delivered);
    expect((await start()).output).toMatchObject({ rows: 103, rejected: 1, failed: 0 });
    const listed = cloud.gateway.calls
      .filter(({ url, operation }) => operation === 'GET' && url.pathname === '/delivered/')
      .map(({ url }) => url.searchParams.get('prefix'));
    expect(listed).toHaveLength(10);
    expect(listed).not.toContain(albKey(30, '').replace('.log.gz', ''));

    await delivered.write(albKey(1, 'late'), albFile(1, 5));
    expect((await start()).output).toMatchObject({ rows: 5 });
    expect((await start()).output).toMatchObject({ rows: 0 });
    expect((await start({ LOOKBACK_DAYS: 40 })).output).toMatchObject({ rows: 7 });
    expect(await keysOf(deployment.logsLake, `access_logs/alb/partition_date=${daysAgo(30)}/`)).toHaveLength(
      1,
    );
    expect(await start({ LOOKBACK: 40 })).toMatchObject({ error: 'UsageError' });
  });

  test('a corrupt log file fails the execution by name, after the others are stored', async () => {
    const delivered = await cloud.bucket('delivered');
    await delivered.write(albKey(0, 'corrupt'), albFile(0, 3).subarray(0, -9));
    await delivered.write(albKey(0, 'sound'), albFile(0, 2));
    const { error, cause } = await start();
    expect(error).toBe('FilesFailed');
    const report = JSON.parse(await readText(deployment.logsLake, /access_logs\/_runs\/.*/.exec(cause!)![0]));
    expect(report).toMatchObject({
      version: 1,
      rows: { alb: 2 },
      failed: [{ file: delivered.url(albKey(0, 'corrupt')) }],
    });
    await delivered.write(albKey(0, 'corrupt'), albFile(0, 3));
    expect((await start()).output).toMatchObject({ rows: 3, failed: 0 });
  });
}
