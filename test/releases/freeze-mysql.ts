import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { startMariaDb } from '../real-servers/servers/others.js';
import { stopServers } from '../real-servers/servers/process.js';
import { folder } from '../support/files.js';
import { hubscoreIn } from './freeze-build.js';
import { LOADED_FOLDERS, type Release } from './release.js';

/** The DDL, and a dump of what the release loads from `history/` into a real MariaDB. */
export async function freezeMySql(frozen: Release) {
  const hubscore = hubscoreIn(frozen.path('history'));
  frozen.save('mysql', await hubscore('load --print-sql'));
  try {
    const port = await startMariaDb(folder());
    const client = (name: string, ...args: string[]) =>
      execFileSync(name, ['--no-defaults', '--host=127.0.0.1', `--port=${port}`, '--user=root', ...args]);
    client('mariadb', '--execute=CREATE DATABASE released');
    for (const from of LOADED_FOLDERS)
      await hubscore(`load --from ${from} --mysql mysql://root@127.0.0.1:${port}/released`);
    const dump = client('mariadb-dump', '--compact', '--default-character-set=utf8mb4', 'released');
    writeFileSync(frozen.path('mysql.sql'), dump);
  } finally {
    await stopServers();
  }
}
