import { cpSync, existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from '@jest/globals';
import type { Cloud } from '../support/aws/cloud.js';
import { dyingAfter, startCli } from '../support/cli.js';
import { copyOf } from '../support/files.js';
import { albLine, clfLine, lines, nlbLine } from '../support/logs.js';
import { hubscoreIn, program } from './freeze-build.js';
import { LOGS_BUCKET } from './release.js';

/** A lake that is up to date but for its newest logs, and two whose runs died while storing those. */
export async function storeLogs(cloud: Cloud, disk: string) {
  const logs = await cloud.bucket(LOGS_BUCKET);
  await logs.write('alb.log.gz', gzipSync(lines(albLine(), albLine({ status: '502' }))));
  await logs.write('nlb.log', lines(nlbLine()));
  await logs.write('edge.log', lines('#Fields: date time sc-status', '2026-01-04\t10:00:00\t404'));
  await logs.write('apache.log', lines(clfLine(), 'bad line') + clfLine());
  await hubscoreIn(disk)(`logs ${logs.url('')} --lake logs-finished`);
  await logs.write(
    'apache.log',
    lines(clfLine(), 'bad line', clfLine(), clfLine({ request: 'GET /new HTTP/1.1' })),
  );

  for (let changes = 1; !existsSync(path.join(disk, 'logs-to-complete')); changes++) {
    const lake = copyOf(path.join(disk, 'logs-finished'));
    const args = ['logs', logs.url(''), '--lake', lake];
    expect((await startCli(args, { program, ...dyingAfter(changes) }).done).status).toBeNull();
    const journal = path.join(lake, 'access_logs/_journal.json');
    if (!existsSync(journal)) continue;
    const stored = JSON.parse(readFileSync(journal, 'utf8')).adds.map((key: string) =>
      existsSync(path.join(lake, key)),
    );
    const kept = path.join(disk, stored.every(Boolean) ? 'logs-to-complete' : 'logs-to-undo');
    // A dead process's ticket would hold up another machine for a minute.
    if (stored.some(Boolean))
      cpSync(lake, kept, { recursive: true, filter: (file) => !/_locks|\.tmp$/.test(file) });
  }
}
