import { Aws } from 'aws-cdk-lib';
import type { Environment } from '../environments/config.js';
import type { Permission } from './hubscore-function.js';

/** Any 12 characters: the nearest that IAM comes to "a company's database". */
export const ANY_COMPANY = '????????????';

const OBJECT_ACTIONS = {
  read: ['s3:GetObject'],
  write: ['s3:PutObject', 's3:AbortMultipartUpload'],
  delete: ['s3:DeleteObject'],
};

export function bucketArn(name: string): string {
  return `arn:${Aws.PARTITION}:s3:::${name}`;
}

/** Reading includes listing the whole bucket: without that, S3 answers "denied" for a key that is absent. */
export function allowObjects(
  verbs: readonly (keyof typeof OBJECT_ACTIONS)[],
  bucket: string,
  prefix = '',
): Permission[] {
  return [
    { actions: verbs.flatMap((verb) => OBJECT_ACTIONS[verb]), resources: [`${bucket}/${prefix}*`] },
    { actions: ['s3:ListBucket'], resources: verbs.includes('read') ? [bucket] : [] },
  ];
}

/** What Athena needs of its caller in order to read a table's files. */
export function athenaReads(bucket: string): Permission[] {
  return [...allowObjects(['read'], bucket), { actions: ['s3:GetBucketLocation'], resources: [bucket] }];
}

/** What Athena needs of its caller in order to write results. */
export function athenaWrites(bucket: string, prefix: string): Permission[] {
  return [
    ...allowObjects(['read', 'write'], bucket, prefix),
    { actions: ['s3:ListMultipartUploadParts'], resources: [`${bucket}/${prefix}*`] },
    { actions: ['s3:GetBucketLocation', 's3:ListBucketMultipartUploads'], resources: [bucket] },
  ];
}

/** Glue wants an action allowed on the catalog, the database and the table alike. `tables` are `database/table`. */
export function allowGlue(
  actions: readonly string[],
  tables: readonly string[],
  otherAccounts: readonly string[] = [],
): Permission {
  const databases = new Set(tables.map((table) => `database/${table.slice(0, table.indexOf('/'))}`));
  const paths = ['catalog', ...databases, ...tables.map((table) => `table/${table}`)];
  const resources = [Aws.ACCOUNT_ID, ...otherAccounts].flatMap((account) =>
    paths.map((path) => `arn:${Aws.PARTITION}:glue:${Aws.REGION}:${account}:${path}`),
  );
  return { actions, resources };
}

/** In the stack's own account and region. */
export function ownArn(service: string, path: string): string {
  return `arn:${Aws.PARTITION}:${service}:${Aws.REGION}:${Aws.ACCOUNT_ID}:${path}`;
}

/** Whoever touches an encrypted catalog needs its key, even to read. */
export function allowCatalogKey({ catalogKeyArn }: Environment): Permission {
  return {
    actions: ['kms:Decrypt', 'kms:Encrypt', 'kms:GenerateDataKey'],
    resources: catalogKeyArn ? [catalogKeyArn] : [],
  };
}

export function allowOutputKey({ output: { keyArn } }: Environment): Permission {
  return { actions: ['kms:Decrypt', 'kms:GenerateDataKey'], resources: keyArn ? [keyArn] : [] };
}

/** What it takes to write these tables of the environment's own lake. */
export function lakeWrites(environment: Environment, lake: string, tables: readonly string[]): Permission[] {
  return [
    ...allowObjects(['write'], lake),
    allowGlue(['glue:GetTable', 'glue:CreateTable', 'glue:UpdateTable', 'glue:CreateDatabase'], tables),
    allowCatalogKey(environment),
  ];
}
