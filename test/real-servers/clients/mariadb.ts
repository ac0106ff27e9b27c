import { createReadStream } from 'node:fs';
import { afterAll } from '@jest/globals';
import { createConnection } from 'mysql2/promise';

const port = Number(process.env.TEST_MARIADB_PORT);
// The driver would otherwise try this machine's own MySQL.
if (!port) throw new Error('No MariaDB was started; run these tests with npm run test:engines');
const root = await createConnection({
  host: '127.0.0.1',
  port,
  user: 'root',
  dateStrings: true,
  jsonStrings: true,
  multipleStatements: true,
  infileStreamFactory: createReadStream,
});
afterAll(() => root.end());

export const PASSWORD = 'p@ss/w#rd';
await root.query(
  `CREATE USER IF NOT EXISTS loader@localhost IDENTIFIED BY '${PASSWORD}'; GRANT CREATE, INSERT, UPDATE, DELETE, SELECT ON *.* TO loader@localhost`,
);

export const sql = async (statement: string) =>
  (await root.query(statement))[0] as Record<string, string | number | null>[];

/** Makes a new database the current one. Returns its URL for the user `loader`, without the password. */
export async function newDatabase() {
  const name = `d${crypto.randomUUID().slice(0, 8)}`;
  await sql(`CREATE DATABASE ${name}; USE ${name}`);
  return `mysql://loader@127.0.0.1:${port}/${name}`;
}

export const withPassword = (url: string) =>
  url.replace('loader@', `loader:${encodeURIComponent(PASSWORD)}@`);
