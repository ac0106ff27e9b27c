import type { Construct } from 'constructs';
import type { Environment } from '../../environments/config.js';
import type { CompaniesVariables } from '../../handler-kit/settings.js';
import type { Permission } from '../hubscore-function.js';
import { Operations } from '../operations.js';
import { allowObjects, bucketArn } from '../permissions.js';

const ACCOUNTS_FILE = 'accounts.csv';
const EXCEPTIONS_FILE = 'exceptions.csv';

/** Where the operator's files are, and what a function needs in order to read each. */
export interface CompaniesSource {
  readonly url: string;
  readonly settings: CompaniesVariables;
  readonly permissions: readonly Permission[];
  /** For a function that need not tell an absent file from a denied one. */
  readonly permissionsWithoutListing: readonly Permission[];
  readonly accountsPermissions: readonly Permission[];
  readonly exceptionsPermissions: readonly Permission[];
}

/** The user's own object, or else a place in a bucket of the stack's. The other files are beside it. */
export function companiesSource(
  scope: Construct,
  environment: Environment,
  operations: Operations,
): CompaniesSource {
  const { companiesFile, companiesKeyArn, fetch, pages, digests } = environment;
  const [, name, key = 'companies.csv'] = /^s3:\/\/([^/]+)\/(.+)$/.exec(companiesFile ?? '') ?? [];
  const bucket = name ?? operations.bucket(scope, 'Companies').bucketName;
  const accountsKey = key.replace(/[^/]*$/, ACCOUNTS_FILE);
  const exceptionsKey = key.replace(/[^/]*$/, EXCEPTIONS_FILE);
  const isRead = fetch || pages || digests;
  const url = `s3://${bucket}/${key}`;
  const decrypting = { actions: ['kms:Decrypt'], resources: companiesKeyArn ? [companiesKeyArn] : [] };
  const reading = (own: string): Permission[] => [
    ...allowObjects(['read'], bucketArn(bucket), own),
    decrypting,
  ];
  return {
    url,
    settings: {
      ...(isRead && {
        COMPANIES_URL: url,
        COMPANIES_REQUIRED: String(name !== undefined),
      }),
      ...(accountsKey !== key && { ACCOUNTS_URL: `s3://${bucket}/${accountsKey}` }),
      ...(exceptionsKey !== key && { EXCEPTIONS_URL: `s3://${bucket}/${exceptionsKey}` }),
    },
    permissions: isRead ? reading(key) : [],
    permissionsWithoutListing: [
      { actions: ['s3:GetObject'], resources: [`${bucketArn(bucket)}/${key}`] },
      decrypting,
    ],
    accountsPermissions: reading(accountsKey),
    exceptionsPermissions: reading(exceptionsKey),
  };
}
