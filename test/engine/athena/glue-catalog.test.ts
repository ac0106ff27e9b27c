import { beforeEach, describe, expect, test } from '@jest/globals';
import { GlueCatalog } from '../../../lib/engine/athena/glue-catalog.js';
import { glueTableInput } from '../../../lib/engine/athena/glue-table.js';
import { bronzeTable } from '../../../lib/findings/tables/bronze.js';
import { glueTables } from '../../releases/release.js';
import { startCloud } from '../../support/aws/cloud.js';
import { awsError } from '../../support/aws/gateway.js';
import { COMPANY } from '../../support/findings.js';

const cloud = await startCloud();
const table = bronzeTable(COMPANY, 'asff');
beforeEach(() => cloud.clearCatalog());

test('a table of that name in another place is not ours, and is left as it is', async () => {
  await cloud.createTable(COMPANY, glueTableInput(table, 's3://theirs/'));
  const before = await glueTables(cloud);
  expect(await new GlueCatalog().ensureTable(table, 's3://ours/')).toBe(false);
  expect(await glueTables(cloud)).toEqual(before);
});

test('so is a Delta table in our place, which would never show our files', async () => {
  await cloud.createTable(COMPANY, {
    ...glueTableInput(table, 's3://ours/'),
    Parameters: { table_type: 'DELTA' },
  });
  expect(await new GlueCatalog().ensureTable(table, 's3://ours/')).toBe(false);
});

describe("an environment's table", () => {
  const [dev, prod] = ['dev', 'prod'].map(
    (environment) => new GlueCatalog({ owner: { environment, account: '111111111111' } }),
  );
  const stored = async () => (await glueTables(cloud))[0].table;

  test('follows it to a new bucket, and no other environment, nor one of that name in another account', async () => {
    await dev.ensureTable(table, 's3://old/');
    const namesake = new GlueCatalog({ owner: { environment: 'dev', account: '222222222222' } });
    for (const other of [prod, namesake, new GlueCatalog()])
      expect(await other.ensureTable(table, 's3://theirs/')).toBe(false);
    expect(await dev.ensureTable(table, 's3://new/')).toBe(true);
    expect(JSON.stringify(await stored()).match(/s3:..\w+/g)).toEqual(['s3://new', 's3://new']);
  });

  test('from the first release gets its owner when it is next written', async () => {
    await cloud.createTable(COMPANY, glueTableInput(table, 's3://old/'));
    await dev.ensureTable(table, 's3://old/');
    expect((await stored()).Parameters).toMatchObject({ 'hubscore.environment': 'dev' });
  });

  test("or is known by its bucket's name, also to the command line", async () => {
    const lake = (suffix: string) =>
      `s3://hubscore-dev-compliancelandingzonelake1a2b3c4d-${suffix}/${COMPANY}/table/`;
    await cloud.createTable(COMPANY, glueTableInput(table, lake('old')));
    // A mistyped --lake must not move the table.
    for (const wrong of [lake('old/trial'), lake('a').replace('landingzonelake', 'output')])
      expect(await new GlueCatalog().ensureTable(table, wrong)).toBe(false);
    expect([
      await prod.ensureTable(table, 's3://theirs/'),
      await new GlueCatalog().ensureTable(table, lake('new')),
    ]).toEqual([false, true]);
  });
});

describe('a table that lacks the newest column', () => {
  const older = glueTableInput(
    { ...table, columns: [...table.columns.slice(0, -1), { name: 'theirs', type: 'int' }] },
    's3://ours/',
  );
  older.Parameters.owner = 'them';
  beforeEach(() => cloud.createTable(COMPANY, older));

  test('gains it, and keeps all else', async () => {
    expect(await new GlueCatalog().ensureTable(table, 's3://ours/')).toBe(true);
    const Columns = [...older.StorageDescriptor.Columns, { Name: 'related_requirements', Type: 'string' }];
    expect((await glueTables(cloud))[0].table).toEqual({
      ...older,
      StorageDescriptor: { ...older.StorageDescriptor, Columns },
    });
  });

  test('still takes files from a caller that may not change it, with a warning', async () => {
    cloud.gateway.intercept = (call, pass) =>
      call.operation === 'UpdateTable' ? awsError(call, 'AccessDeniedException') : pass();
    const warnings: string[] = [];
    expect(
      await new GlueCatalog({ warn: (each) => warnings.push(each) }).ensureTable(table, 's3://ours/'),
    ).toBe(true);
    expect(warnings).toEqual([
      expect.stringMatching(/Cannot add related_requirements to .*allow glue:UpdateTable/),
    ]);
  });
});

test.each(['CreateTable', 'CreateDatabase'])(
  '%s is tried again when it crosses another change',
  async (operation) => {
    let refusals = 2;
    cloud.gateway.intercept = (call, pass) =>
      call.operation === operation && refusals-- > 0
        ? awsError(call, 'ConcurrentModificationException')
        : pass();
    expect(await new GlueCatalog().ensureTable(table, 's3://ours/')).toBe(true);
    expect(await glueTables(cloud)).toHaveLength(1);
  },
);
