import { Aws } from 'aws-cdk-lib';
import { CfnDatabase, CfnTable } from 'aws-cdk-lib/aws-glue';
import { Construct } from 'constructs';
import { glueTableInput } from '../engine/athena/glue-table.js';
import type { TableDefinition } from '../engine/table-definition.js';

export interface GlueTablesProps {
  readonly database: string;
  readonly description: string;
  readonly tables: readonly { readonly table: TableDefinition; readonly location: string }[];
}

/** A Glue database and its declared tables. */
export class GlueTables extends Construct {
  readonly database: CfnDatabase;

  constructor(scope: Construct, id: string, { database, description, tables }: GlueTablesProps) {
    super(scope, id);
    const catalogId = Aws.ACCOUNT_ID;
    this.database = new CfnDatabase(this, 'Database', {
      catalogId,
      databaseInput: { name: database, description },
    });
    for (const { table, location } of tables) {
      const resource = new CfnTable(this, table.name, {
        catalogId,
        databaseName: this.database.ref,
        tableInput: {},
      });
      // CloudFormation spells a table as the Glue API does, so one function serves both.
      resource.addPropertyOverride('TableInput', glueTableInput(table, location));
    }
  }
}
