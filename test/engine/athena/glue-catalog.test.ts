import { beforeEach, expect, test } from '@jest/globals';
import { GlueCatalog } from '../../../lib/engine/athena/glue-catalog.js';
import { glueTableInput } from '../../../lib/engine/athena/glue-table.js';
import { bronzeTable } from '../../../lib/findings/tables/bronze.js';
import { glueTables } from '../../releases/release.js';
import { startCloud } from '../../support/aws/cloud.js';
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
