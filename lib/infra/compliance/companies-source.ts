import type { Construct } from 'constructs';
import type { Environment } from '../../environments/config.js';
import type { CompaniesVariables } from '../../handler-kit/settings.js';
import type { Permission } from '../hubscore-function.js';
import { Operations } from '../operations.js';
import { allowObjects, bucketArn } from '../permissions.js';

/** Where the companies file is, and what a function needs in order to read it. */
export interface CompaniesSource {
  readonly settings: CompaniesVariables;
  readonly permissions: readonly Permission[];
}

/** The user's own object, or else a place in a bucket of the stack's. None if nothing reads it. */
export function companiesSource(
  scope: Construct,
  environment: Environment,
  operations: Operations,
): CompaniesSource {
  const { companiesFile, companiesKeyArn, fetch, pages, digests } = environment;
  if (!fetch && !pages && !digests) return { settings: {}, permissions: [] };
  const [, name, key = 'companies.csv'] = /^s3:\/\/([^/]+)\/(.+)$/.exec(companiesFile ?? '') ?? [];
  const bucket = name ?? operations.bucket(scope, 'Companies').bucketName;
  return {
    settings: { COMPANIES_URL: `s3://${bucket}/${key}`, COMPANIES_REQUIRED: String(name !== undefined) },
    permissions: [
      ...allowObjects(['read'], bucketArn(bucket), key),
      { actions: ['kms:Decrypt'], resources: companiesKeyArn ? [companiesKeyArn] : [] },
    ],
  };
}
