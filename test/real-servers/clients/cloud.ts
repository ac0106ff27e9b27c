import { BlobServiceClient, ContainerSASPermissions, StorageSharedKeyCredential } from '@azure/storage-blob';
import type { SqlResult } from '../../support/aws/athena.js';
import { startCloud } from '../../support/aws/cloud.js';

export async function trino(sql: string): Promise<SqlResult> {
  const headers = { 'X-Trino-User': 'test', 'X-Trino-Catalog': 'hive', 'X-Trino-Time-Zone': 'UTC' };
  const result: SqlResult = { columns: [], rows: [] };
  let page = await (
    await fetch(`${process.env.TEST_TRINO}/v1/statement`, { method: 'POST', headers, body: sql })
  ).json();
  for (;;) {
    if (page.error) throw new Error(`${page.error.errorName}: ${page.error.message}`);
    result.columns = page.columns?.map(({ name }: { name: string }) => name) ?? result.columns;
    result.rows = result.rows.concat(page.data ?? []);
    result.bytesScanned = page.stats.physicalInputBytes;
    if (!page.nextUri) return result;
    page = await (await fetch(page.nextUri, { headers })).json();
  }
}

export async function trinoRows(sql: string) {
  const { columns, rows } = await trino(sql);
  return rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
}

/** The test Athena with Trino behind it, and moto for S3 and Glue. */
export const startRealCloud = () => startCloud({ moto: process.env.TEST_MOTO!, sql: trino });

/** A new container. Returns a function that gives the URL of a path in it, with a SAS. */
export async function azureContainer() {
  const service = new BlobServiceClient(
    process.env.TEST_AZURITE!,
    new StorageSharedKeyCredential('account', btoa('test')),
  );
  const { containerClient } = await service.createContainer(`c${crypto.randomUUID()}`);
  return async (blobPath = '', permissions = 'racwdl', minutes = 60) => {
    const expiresOn = new Date(Date.now() + minutes * 60_000);
    const url = await containerClient.generateSasUrl({
      permissions: ContainerSASPermissions.parse(permissions),
      expiresOn,
    });
    return url.replace('?', `/${blobPath}?`);
  };
}
