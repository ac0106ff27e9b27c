import { hiveType, type PartitionKey, partitionPathOf, type TableDefinition } from '../table-definition.js';

/** Older than any Security Hub finding or load balancer log worth keeping. */
export const FIRST_PROJECTED_DAY = '2010-01-01';

interface GlueColumn {
  Name: string;
  Type: string;
  Comment?: string;
}

/** The part of Glue's `TableInput` that the API and CloudFormation share. */
export interface GlueTableInput {
  Name: string;
  Description: string;
  TableType: 'EXTERNAL_TABLE';
  Parameters: Record<string, string>;
  PartitionKeys: GlueColumn[];
  StorageDescriptor: GlueFormat & { Location: string; Columns: GlueColumn[] };
}

interface GlueFormat {
  InputFormat: string;
  OutputFormat: string;
  SerdeInfo: { SerializationLibrary: string; Parameters?: Record<string, string> };
}

const TEXT_FILES = {
  InputFormat: 'org.apache.hadoop.mapred.TextInputFormat',
  OutputFormat: 'org.apache.hadoop.hive.ql.io.HiveIgnoreKeyTextOutputFormat',
};

const FORMATS: Record<TableDefinition['format'], GlueFormat> = {
  parquet: {
    InputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetInputFormat',
    OutputFormat: 'org.apache.hadoop.hive.ql.io.parquet.MapredParquetOutputFormat',
    SerdeInfo: { SerializationLibrary: 'org.apache.hadoop.hive.ql.io.parquet.serde.ParquetHiveSerDe' },
  },
  json: { ...TEXT_FILES, SerdeInfo: { SerializationLibrary: 'org.openx.data.jsonserde.JsonSerDe' } },
  csv: {
    ...TEXT_FILES,
    SerdeInfo: {
      SerializationLibrary: 'org.apache.hadoop.hive.serde2.OpenCSVSerde',
      Parameters: { separatorChar: ',', quoteChar: '"' },
    },
  },
};

/** `location` is an S3 URL that ends in `/`. */
export function glueTableInput(table: TableDefinition, location: string): GlueTableInput {
  return {
    Name: table.name,
    Description: table.description,
    TableType: 'EXTERNAL_TABLE',
    Parameters: {
      EXTERNAL: 'TRUE',
      classification: table.format,
      ...(table.format === 'csv' && { 'skip.header.line.count': '1' }),
      ...projection(table, location),
    },
    PartitionKeys: table.partitions.map(({ name }) => ({ Name: name, Type: 'string' })),
    StorageDescriptor: {
      ...FORMATS[table.format],
      Location: location,
      Columns: table.columns.map(({ name, type, comment }) => ({
        Name: name.toLowerCase(),
        Type: hiveType(type),
        ...(comment !== undefined && { Comment: comment }),
      })),
    },
  };
}

function projection(table: TableDefinition, location: string): Record<string, string> {
  if (table.partitions.length === 0) return {};
  const settings = table.partitions.flatMap((key) =>
    Object.entries(projectionOf(key)).map(([setting, value]): [string, string] => [
      `projection.${key.name}.${setting}`,
      value,
    ]),
  );
  return {
    'projection.enabled': 'true',
    'storage.location.template': location + partitionPathOf(table),
    ...Object.fromEntries(settings),
  };
}

function projectionOf({ values }: PartitionKey): Record<string, string> {
  if (values === 'any') return { type: 'injected' };
  if (values !== 'days') return { type: 'enum', values: values.join(',') };
  return {
    type: 'date',
    format: 'yyyy-MM-dd',
    range: `${FIRST_PROJECTED_DAY},NOW+2DAYS`,
    interval: '1',
    'interval.unit': 'DAYS',
  };
}

/** Whether a table is Delta or Iceberg, whose own log says what its files and columns are. */
export function isDeltaOrIceberg(parameters: Readonly<Record<string, string>> = {}): boolean {
  const markers = [parameters.table_type, parameters['spark.sql.sources.provider']];
  return markers.some((marker) => /^(delta|iceberg)$/i.test(marker ?? ''));
}
