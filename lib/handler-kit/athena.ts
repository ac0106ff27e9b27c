import { AthenaClient, GetDataCatalogCommand } from '@aws-sdk/client-athena';
import { GlueClient } from '@aws-sdk/client-glue';
import type { Context } from 'aws-lambda';
import type { z } from 'zod';
import { AWS_CLIENT_DEFAULTS, callAws } from '../aws.js';
import { AthenaEngine } from '../engine/athena/engine.js';
import { GlueCatalog } from '../engine/athena/glue-catalog.js';
import type { TableOwner } from '../engine/athena/table-owner.js';
import type { Catalog } from '../engine/catalog.js';
import { UsageError } from '../errors.js';
import { addMetric } from './handler.js';
import { s3 } from './s3.js';
import { complianceSettingsSchema, tableOwnerIn } from './settings.js';

/** The rest of the time is for cancelling a query, or for reading and publishing its result. */
const SHARE_OF_TIME_FOR_ATHENA = 2 / 3;

/** For all invocations, so that their connections are reused. */
const client = new AthenaClient(AWS_CLIENT_DEFAULTS);
const glue = new GlueClient(AWS_CLIENT_DEFAULTS);

export function athenaEngine(
  catalog: string,
  settings: z.output<typeof complianceSettingsSchema>,
  context: Context,
): AthenaEngine {
  const deadline = Date.now() + context.getRemainingTimeInMillis() * SHARE_OF_TIME_FOR_ATHENA;
  const onBytesScanned = (bytes: number): void => {
    addMetric('BytesScanned', bytes, 'Bytes');
  };
  const reader = { owner: tableOwnerIn(settings), buckets: settings.BUCKETS.split(',') };
  return new AthenaEngine(
    { client, catalog, workGroup: settings.WORK_GROUP, deadline, reader, onBytesScanned },
    s3,
  );
}

/** The Glue catalog that an Athena data catalog stands for, which may be another account's. */
export async function glueCatalogOf(catalog: string, owner: TableOwner): Promise<Catalog> {
  if (catalog.toLowerCase() === 'awsdatacatalog') return new GlueCatalog({ owner }, glue);
  const { DataCatalog } = await callAws(`read the data catalog ${catalog}`, () =>
    client.send(new GetDataCatalogCommand({ Name: catalog })),
  );
  if (DataCatalog?.Type === 'GLUE')
    return new GlueCatalog({ owner, catalogId: DataCatalog.Parameters?.['catalog-id'] }, glue);
  throw new UsageError(
    `${catalog} is not a Glue catalog, so tables cannot be created in it; set summaryTables to false`,
  );
}
