import { CreateDatabaseCommand, CreateTableCommand, GetTableCommand, GlueClient } from '@aws-sdk/client-glue';
import { propertyOf } from '../../errors.js';
import { AWS_CLIENT_DEFAULTS, callAws } from '../../storage/aws.js';
import type { Catalog } from '../catalog.js';
import { qualifiedName, type TableName } from '../query-engine.js';
import type { TableDefinition } from '../table-definition.js';
import { glueTableInput } from './glue-table.js';

export class GlueCatalog implements Catalog {
  private readonly client = new GlueClient(AWS_CLIENT_DEFAULTS);

  /** `catalogId` is the account that owns the catalog, if that is not the caller's. */
  constructor(private readonly catalogId?: string) {}

  ensureTable(table: TableDefinition, location: string): Promise<boolean> {
    return callAws(`create the table ${qualifiedName(table)}`, async () => {
      let existing = await this.locationOf(table);
      if (existing === undefined) {
        await this.create(table, location);
        existing = await this.locationOf(table); // Someone else may have been first.
      }
      return existing?.replace(/\/?$/, '/') === location;
    });
  }

  private async locationOf({ database, name }: TableName): Promise<string | undefined> {
    const command = new GetTableCommand({ CatalogId: this.catalogId, DatabaseName: database, Name: name });
    const found = await tolerating('EntityNotFoundException', this.client.send(command));
    return found && (found.Table?.StorageDescriptor?.Location ?? '');
  }

  /** The table comes first, so that a role needs to create databases only where one is missing. */
  private async create(table: TableDefinition, location: string): Promise<void> {
    const { catalogId: CatalogId, client } = this;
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
