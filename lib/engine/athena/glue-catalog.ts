import {
  CreateDatabaseCommand,
  CreateTableCommand,
  GetTableCommand,
  GlueClient,
  type Table,
  UpdateTableCommand,
} from '@aws-sdk/client-glue';
import { propertyOf } from '../../errors.js';
import { AWS_CLIENT_DEFAULTS, awsFailure, callAws } from '../../storage/aws.js';
import type { Catalog } from '../catalog.js';
import { qualifiedName, type TableName } from '../query-engine.js';
import type { TableDefinition } from '../table-definition.js';
import { glueTableInput, keepsOwnLog } from './glue-table.js';

export interface GlueOptions {
  /** The account that owns the catalog, if that is not the caller's. */
  readonly catalogId?: string;
  /** With this, a caller that may not add a table's new columns is told so and goes on. */
  readonly warn?: (message: string) => void;
}

export class GlueCatalog implements Catalog {
  private readonly client = new GlueClient(AWS_CLIENT_DEFAULTS);

  constructor(private readonly options: GlueOptions = {}) {}

  async ensureTable(table: TableDefinition, location: string): Promise<boolean> {
    const existing = await callAws(`create the table ${qualifiedName(table)}`, async () => {
      const found = await this.find(table);
      if (found) return found;
      await this.create(table, location);
      return this.find(table); // Someone else may have been first.
    });
    if (existing?.StorageDescriptor?.Location?.replace(/\/?$/, '/') !== location) return false;
    if (keepsOwnLog(existing.Parameters)) return false;
    // Only Parquet is read by column name, so that older files stay right.
    if (table.format === 'parquet') await this.addColumns(table, existing, location);
    return true;
  }

  private async find({ database, name }: TableName): Promise<Table | undefined> {
    const command = new GetTableCommand({
      CatalogId: this.options.catalogId,
      DatabaseName: database,
      Name: name,
    });
    return (await tolerating('EntityNotFoundException', this.client.send(command)))?.Table;
  }

  /** Brings a table that an earlier release created up to date, and keeps whatever its owner has added. */
  private async addColumns(table: TableDefinition, existing: Table, location: string): Promise<void> {
    const {
      Description,
      Owner,
      Retention,
      TableType,
      Parameters,
      PartitionKeys,
      StorageDescriptor,
      VersionId,
    } = existing;
    const columns = StorageDescriptor?.Columns ?? [];
    const names = new Set([...columns, ...(PartitionKeys ?? [])].map(({ Name }) => Name));
    const missing = glueTableInput(table, location).StorageDescriptor.Columns.filter(
      ({ Name }) => !names.has(Name),
    );
    if (missing.length === 0) return;
    const command = new UpdateTableCommand({
      CatalogId: this.options.catalogId,
      DatabaseName: table.database,
      VersionId,
      TableInput: {
        ...{ Name: table.name, Description, Owner, Retention, TableType, Parameters, PartitionKeys },
        StorageDescriptor: { ...StorageDescriptor, Columns: [...columns, ...missing] },
      },
    });
    try {
      // Whoever came between was most likely adding the same columns, and if not, the next file adds them.
      await tolerating('ConcurrentModificationException', this.client.send(command));
    } catch (error) {
      const failure = awsFailure(
        `add ${missing.map(({ Name }) => Name).join(', ')} to the table ${qualifiedName(table)}`,
        error,
      );
      if (!this.options.warn || propertyOf(error, 'name') !== 'AccessDeniedException') throw failure;
      this.options.warn(
        `${failure.message}. The values are stored, and Athena sees them once you allow glue:UpdateTable`,
      );
    }
  }

  /** The table comes first, so that a role needs to create databases only where one is missing. */
  private async create(table: TableDefinition, location: string): Promise<void> {
    const { client } = this;
    const CatalogId = this.options.catalogId;
    const TableInput = glueTableInput(table, location);
    const createTable = (): Promise<unknown> =>
      tolerating(
        'AlreadyExistsException',
        client.send(new CreateTableCommand({ CatalogId, DatabaseName: table.database, TableInput })),
      );
    await createTable().catch(async (error: unknown) => {
      if (propertyOf(error, 'name') !== 'EntityNotFoundException') throw error;
      const command = new CreateDatabaseCommand({ CatalogId, DatabaseInput: { Name: table.database } });
      await tolerating('AlreadyExistsException', client.send(command));
      await createTable();
    });
  }
}

async function tolerating<T>(errorName: string, call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (propertyOf(error, 'name') === errorName) return undefined;
    throw error;
  }
}
