import { AthenaClient } from '@aws-sdk/client-athena';
import {
  CreateDatabaseCommand,
  CreateTableCommand,
  DeleteDatabaseCommand,
  GetDatabasesCommand,
  GlueClient,
  type TableInput,
} from '@aws-sdk/client-glue';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { afterAll, afterEach } from '@jest/globals';
import { buildApp } from 'fauxqs';
import { AthenaEngine } from '../../../lib/engine/athena/engine.js';
import { glueTableInput } from '../../../lib/engine/athena/glue-table.js';
import type { AthenaOptions } from '../../../lib/engine/athena/runner.js';
import { FolderStore } from '../../../lib/storage/stores/folder-store.js';
import { createS3Client, S3Store } from '../../../lib/storage/stores/s3-store.js';
import { duckDbRows } from '../lake.js';
import { type SqlBackend, TestAthena } from './athena.js';
import { duckDbBackend } from './duckdb-backend.js';
import { Gateway, proxyTo } from './gateway.js';
import { memoryGlue } from './glue.js';

/** Real servers in place of the ones that need only Node. */
export interface RealServers {
  moto: string;
  sql: SqlBackend;
}

/** S3, Glue and Athena on loopback, until the end of the test file. */
export async function startCloud(real?: RealServers) {
  const fauxqs = real ? undefined : buildApp({ logger: false });
  const s3 = proxyTo(real?.moto ?? (await fauxqs!.listen({ host: '127.0.0.1', port: 0 })));
  const gateway = await new Gateway({ s3, glue: real ? proxyTo(real.moto) : memoryGlue() }).start();
  const glue = new GlueClient();
  const athena = new TestAthena(glue, real?.sql ?? duckDbBackend(glue));
  gateway.services.athena = athena.service;
  afterEach(() => (gateway.intercept = athena.decide = undefined));
  afterAll(async () => {
    gateway.stop();
    fauxqs?.server.closeAllConnections();
    await fauxqs?.close();
  });

  const client = createS3Client();
  const buckets = new Set<string>();
  let copies = 0;
  const cloud = {
    gateway,
    glue,
    athena,

    async bucket(Bucket = `bucket-${process.pid}-${Date.now()}-${buckets.size}`) {
      if (!buckets.has(Bucket)) {
        await client.send(new CreateBucketCommand({ Bucket })).catch((error) => {
          if (!error.name.startsWith('BucketAlready')) throw error;
        });
      }
      buckets.add(Bucket);
      return new S3Store(`s3://${Bucket}`, client);
    },

    async createDatabase(Name: string) {
      await glue.send(new CreateDatabaseCommand({ DatabaseInput: { Name } })).catch((error) => {
        if (error.name !== 'AlreadyExistsException') throw error;
      });
    },

    async createTable(DatabaseName: string, TableInput: TableInput) {
      await cloud.createDatabase(DatabaseName);
      await glue.send(new CreateTableCommand({ DatabaseName, TableInput }));
    },

    async clearCatalog() {
      for (const { Name } of (await glue.send(new GetDatabasesCommand())).DatabaseList ?? [])
        await glue.send(new DeleteDatabaseCommand({ Name }));
    },

    /** Makes the catalog hold just this lake's tables, as Hive tables in the bucket `bronze`. */
    async serveLake(folder: string) {
      const lake = new FolderStore(folder);
      const bronze = await cloud.bucket('bronze');
      const root = `${Date.now()}-${copies++}/`;
      await cloud.clearCatalog();
      for (const { key } of await lake.list('')) await bronze.write(root + key, lake.read(key));
      for (const database of await lake.folders('')) {
        await cloud.createDatabase(database);
        for (const name of await lake.folders(`${database}/`)) {
          const described = await duckDbRows(`DESCRIBE FROM '${folder}/${database}/${name}/*.parquet'`);
          const table = glueTableInput(
            { database, name, description: '', format: 'parquet', columns: [], partitions: [] },
            bronze.url(`${root}${database}/${name}/`),
          );
          table.StorageDescriptor.Columns = described.map((row) => ({
            Name: String(row.column_name).toLowerCase(),
            Type: hiveSpelling(String(row.column_type)),
          }));
          await cloud.createTable(database, table);
        }
      }
    },

    engine(options: Partial<AthenaOptions> = {}) {
      const defaults = {
        client: new AthenaClient({ maxAttempts: 1 }),
        catalog: 'AwsDataCatalog',
        workGroup: 'test',
        deadline: Date.now() + 100_000,
      };
      return new AthenaEngine({ ...defaults, ...options }, client);
    },
  };
  await cloud.bucket('results');
  return cloud;
}

export type Cloud = Awaited<ReturnType<typeof startCloud>>;

/** A DuckDB type as Glue spells it, rewritten from the inside out. */
function hiveSpelling(type: string) {
  let text = type
    .toLowerCase()
    .replaceAll('"', '')
    .replaceAll(' with time zone', '')
    .replaceAll('varchar', 'string')
    .replaceAll('integer', 'int');
  for (let before = ''; before !== text;) {
    before = text;
    text = text
      .replace(/([^\s(),[\]]+)\[\]/g, 'array<$1>')
      .replace(
        /(struct|map)\(([^()[\]]*)\)/g,
        (_, kind, inner) => `${kind}<${inner.replaceAll(', ', ';').replaceAll(' ', ':')}>`,
      );
  }
  return text.replaceAll(';', ',');
}
