import { GetTableCommand, type GlueClient } from '@aws-sdk/client-glue';
import { DuckDBInstance } from '@duckdb/node-api';
import { S3Store } from '../../../lib/storage/stores/s3-store.js';
import { folderStore } from '../files.js';
import type { SqlBackend } from './athena.js';

/** Trino's spellings that DuckDB has under other names. The engine tests run the same statements on Trino itself. */
const REWRITES: [RegExp, string][] = [
  [/timestamp\(6\) with time zone/g, 'timestamptz'],
  [/TIMESTAMP ('[^']* UTC')/g, 'TIMESTAMPTZ $1'],
  [/\btransform\(/g, 'list_transform('],
  [/\bitem ->/g, 'lambda item:'],
  [/\$(\d)/g, '\\$1'],
  [/\bregexp_like\(/g, 'regexp_matches('],
  [/\bCAST\((\w+) AS JSON\)/g, 'to_json($1)'],
  [/\bto_unixtime\(/g, 'epoch('],
  [/\bto_hex\(md5\(to_utf8\(/g, 'upper(md5(('],
  [/\barray_join\(/g, 'array_to_string('],
  [/\bjson_extract_scalar\(/g, 'json_extract_string('],
];

/** Runs Athena's SQL on DuckDB, over the Parquet or JSON files that Glue and S3 hold for the tables it names. */
export function duckDbBackend(glue: GlueClient): SqlBackend {
  return async (sql) => {
    const instance = await DuckDBInstance.create();
    const connection = await instance.connect();
    try {
      await connection.run("SET TimeZone = 'UTC'; CREATE MACRO element_at(items, key) AS items[key]");
      await connection.run('CREATE MACRO json_format(json) AS CAST(json AS varchar)');
      for (const name of new Set(sql.match(/(?<=FROM )"\w+"\."\w+"/g))) {
        const [DatabaseName, Name] = name.slice(1, -1).split('"."');
        const { Table } = await glue.send(new GetTableCommand({ DatabaseName, Name }));
        const source = new S3Store(Table!.StorageDescriptor!.Location!);
        const copy = folderStore();
        for (const { key } of await source.list('')) await copy.write(key, source.read(key));
        const files =
          Table!.Parameters?.classification === 'json'
            ? `read_json('${copy.root}/*.json.gz'`
            : `read_parquet('${copy.root}/**/*.parquet'`;
        await connection.run(`CREATE SCHEMA IF NOT EXISTS "${DatabaseName}";
          CREATE OR REPLACE VIEW ${name} AS FROM ${files}, union_by_name = true, hive_types_autocast = false)`);
      }
      const result = await connection.runAndReadAll(
        REWRITES.reduce((text, [from, to]) => text.replace(from, to), sql),
      );
      return { columns: result.columnNames(), rows: result.getRowsJson() };
    } finally {
      connection.closeSync();
      instance.closeSync();
    }
  };
}
