import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { laterReleases, LOADED_FOLDERS } from '../releases/release.js';
import { cliJson, jsonOf } from '../support/cli.js';
import { copyOf } from '../support/files.js';
import { DATE } from '../support/findings.js';
import { newDatabase, sql, withPassword } from './clients/mariadb.js';

/** In the order of each table's key. */
async function rowsOf(tables: string[], where = 'TRUE') {
  const rows: Record<string, object[]> = {};
  for (const table of tables)
    rows[table] = await sql(`SELECT * FROM ${table} USE INDEX (PRIMARY) WHERE ${where}`);
  return rows;
}

describe.each(laterReleases())('the rows that $name loaded, whose tables may gain columns,', (release) => {
  async function restore() {
    const url = withPassword(await newDatabase());
    await sql(readFileSync(release.path('mysql.sql'), 'utf8'));
    const tables = (await sql('SHOW TABLES')).map((row) => String(Object.values(row)[0]));
    const released = await rowsOf(tables);
    expect(tables.length).toBeGreaterThanOrEqual(8);
    expect(tables.filter((table) => released[table].length === 0)).toEqual([]);
    return { url, tables, released };
  }

  async function load(url: string) {
    for (const from of LOADED_FOLDERS)
      await cliJson('load', '--from', release.path('history', from), '--mysql', url);
  }

  test('are the same after its results are loaded over them, and into the emptied tables', async () => {
    const { url, tables, released } = await restore();
    await load(url);
    expect(await rowsOf(tables)).toMatchObject(released);

    for (const table of tables) await sql(`DELETE FROM ${table}`);
    await load(url);
    expect(await rowsOf(tables)).toMatchObject(released);
  });

  test('stay when the next day is added', async () => {
    const { url, tables, released } = await restore();
    const [{ args }] = release.json('history').nextDay;
    await jsonOf([...args, '--mysql', url], { cwd: copyOf(release.path('history')) });
    expect(await rowsOf(tables, `cf_processed_time <= '${DATE}'`)).toMatchObject(released);
    const added = await rowsOf(tables, `cf_processed_time > '${DATE}'`);
    expect(tables.filter((table) => added[table].length === 0)).toEqual([]);
  });
});
