import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { AWS_CLIENT_DEFAULTS, callAws } from '../aws.js';
import { UsageError } from '../errors.js';

/** Never cached, so that a rotation takes effect at once. An ARN says which region to ask. */
export async function readSecret(id: string): Promise<string> {
  const client = new SecretsManagerClient({
    ...AWS_CLIENT_DEFAULTS,
    region: id.startsWith('arn:') ? id.split(':')[3] : undefined,
  });
  const { SecretString } = await callAws(`read the secret ${id}`, () =>
    client.send(new GetSecretValueCommand({ SecretId: id })),
  ).finally(() => client.destroy());
  if (SecretString === undefined) throw new UsageError(`The secret ${id} is binary; store it as text`);
  return SecretString;
}
