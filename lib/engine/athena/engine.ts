import { text } from 'node:stream/consumers';
import { GetTableMetadataCommand, ListDatabasesCommand, type TableMetadata } from '@aws-sdk/client-athena';
import type { S3Client } from '@aws-sdk/client-s3';
import Papa from 'papaparse';
import { messageOf, propertyOf } from '../../errors.js';
import { readCsv } from '../../storage/content/csv-reading.js';
import type { Bytes } from '../../storage/object-store.js';
import { parseS3Url, S3Store } from '../../storage/stores/s3-store.js';
import { type Column, parseColumnType } from '../column-type.js';
import { athenaDialect } from '../dialect.js';
import {
  allRows,
  ForeignTableError,
  type PartitionRange,
  qualifiedName,
  type QueryEngine,
  type Row,
  type Table,
  type TableName,
} from '../query-engine.js';
import { identifier, literal } from '../sql.js';
import { isDeltaOrIceberg } from './glue-table.js';
import { type AthenaOptions, AthenaRunner } from './runner.js';
import { isSameOwner, ownerOf } from './table-owner.js';

export class AthenaEngine implements QueryEngine {
  readonly dialect = athenaDialect;
  private readonly runner: AthenaRunner;

  constructor(
    private readonly options: AthenaOptions,
    private readonly s3: S3Client,
  ) {
    this.runner = new AthenaRunner(options);
  }

  async listDatabases(): Promise<string[]> {
    const { client, catalog } = this.options;
    const names: string[] = [];
    let NextToken: string | undefined;
    do {
      const command = new ListDatabasesCommand({ CatalogName: catalog, NextToken });
      const page = await this.runner.call(`list the databases of ${catalog}`, () => client.send(command));
      names.push(...(page.DatabaseList ?? []).flatMap(({ Name }) => Name ?? []));
      NextToken = page.NextToken;
    } while (NextToken);
    return names;
  }

  async hasTable(table: TableName): Promise<boolean> {
    return (await this.metadataOf(table)) !== undefined;
  }

  async findTable(table: TableName, partitions?: PartitionRange): Promise<Table | undefined> {
    const metadata = await this.metadataOf(table);
    if (metadata === undefined) return undefined;
    const name = identifier(table.database, table.name);
    const isPartitioned = metadata.PartitionKeys?.some(
      ({ Name, Type }) => Name === partitions?.key && Type === 'string',
    );
    const relation =
      partitions && isPartitioned
        ? `(SELECT * FROM ${name} WHERE ${identifier(partitions.key)} BETWEEN ${literal(partitions.first)} AND ${literal(partitions.last)})`
        : name;
    // For Delta, Glue often holds a stale schema or one placeholder column. For Iceberg it keeps dropped columns.
    // A link to another catalog's table may list none.
    const columns =
      isDeltaOrIceberg(metadata.Parameters) || !metadata.Columns?.length
        ? await this.askForColumns(name)
        : listedColumns(metadata);
    // Another tool's table may be open to Athena alone, through Lake Formation.
    const location = isPartitioned ? metadata.Parameters?.location : undefined;
    const mayList =
      location !== undefined && (this.options.reader?.buckets.includes(parseS3Url(location).bucket) ?? true);
    return {
      ...table,
      columns,
      relation,
      folder: mayList ? { store: new S3Store(location, this.s3), prefix: '' } : undefined,
    };
  }

  async *query(sql: string): AsyncIterable<Row[]> {
    const url = await this.runner.run(sql);
    yield* readCsv(this.read(url), url);
  }

  private read(url: string): Bytes {
    const { bucket, key } = parseS3Url(url);
    return new S3Store(`s3://${bucket}`, this.s3).read(key);
  }

  /** A table that an earlier deployment of this environment left, over a bucket that is gone, counts as absent. */
  private async metadataOf(table: TableName): Promise<TableMetadata | undefined> {
    const metadata = await this.anyMetadataOf(table);
    const { reader } = this.options;
    const location = metadata?.Parameters?.location;
    const owner = ownerOf(metadata?.Parameters, location);
    if (!reader || !owner || !location || reader.buckets.includes(parseS3Url(location).bucket))
      return metadata;
    if (isSameOwner(owner, reader.owner)) return undefined;
    throw new ForeignTableError(
      `The table ${qualifiedName(table)} belongs to the environment ${owner.environment}`,
    );
  }

  private anyMetadataOf(table: TableName): Promise<TableMetadata | undefined> {
    const { client, catalog } = this.options;
    const command = new GetTableMetadataCommand({
      CatalogName: catalog,
      DatabaseName: table.database,
      TableName: table.name,
    });
    return this.runner.call(`read the table ${qualifiedName(table)}`, async () => {
      try {
        return (await client.send(command)).TableMetadata;
      } catch (error) {
        if (isNotFound(error)) return undefined;
        throw error;
      }
    });
  }

  /** Neither statement reads a row. */
  private async askForColumns(name: string): Promise<Column[]> {
    const noRows = `SELECT * FROM ${name} LIMIT 0`;
    const header = await text(this.read(await this.runner.run(noRows)));
    const [names = []] = Papa.parse<string[]>(header, { delimiter: ',' }).data;
    const types = names.map((column) => `typeof(t.${identifier(column)}) AS ${identifier(column)}`);
    const sql = `SELECT ${types.join(', ')} FROM (VALUES 1) AS one(n) LEFT JOIN (${noRows}) AS t ON true`;
    const [row = {}] = await allRows(this.query(sql));
    return names.map((column) => ({ name: column, type: parseColumnType(String(row[column])) }));
  }
}

/** Athena wraps every Glue error, a denial too, in one exception. Only the text tells them apart. */
function isNotFound(error: unknown): boolean {
  return (
    propertyOf(error, 'name') === 'MetadataException' && messageOf(error).includes('EntityNotFoundException')
  );
}

function listedColumns({ Columns = [], PartitionKeys = [] }: TableMetadata): Column[] {
  return [...Columns, ...PartitionKeys].map(({ Name = '', Type = '' }) => ({
    name: Name,
    type: parseColumnType(Type),
  }));
}
