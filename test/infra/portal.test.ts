import { expect, test } from '@jest/globals';
import { type EnvironmentConfig, parseEnvironment } from '../../lib/environments/config.js';
import { statementsOf } from '../support/aws/iam.js';
import { type Json, synthesize, WHOLE_DAY } from '../support/aws/synth.js';

const provider = {
  issuer: 'https://id.example/realms/customers',
  clientId: 'portal',
  secretArn: 'arn:aws:secretsmanager:ap-northeast-1:123456789012:secret:client-AbCdEf',
  keyArn: 'arn:aws:kms:ap-northeast-1:123456789012:key/client',
};
const cognito = synthesize({ ...WHOLE_DAY, name: 'aws-test', pageUrl: undefined });
const own = synthesize({
  ...WHOLE_DAY,
  companiesFile: 's3://lists/customers.csv',
  portal: { operators: 'Group:Ops', provider, baseUrl: 'https://scores.example', requestsPerSecond: 7 },
});
const propertiesOf = (type: string, app = cognito) => app.ofType(type).map(({ Properties }) => Properties);
const functionOf = (name: string, app = cognito) =>
  app.ofType('Lambda::Function').find(({ id }) => id.includes(name))!;
const variablesOf = (name: string, app = cognito) => functionOf(name, app).Properties.Environment.Variables;
const { PortalUrl, PortalUserPoolId } = cognito.outputs['hubscore-aws-test'];

test('the user pool has no self sign-up, and its client can only sign people in to the portal', () => {
  expect(propertiesOf('Cognito::UserPool')).toMatchObject([
    {
      AdminCreateUserConfig: { AllowAdminCreateUserOnly: true },
      MfaConfiguration: 'ON',
      UserPoolTier: 'ESSENTIALS',
    },
  ]);
  expect(cognito.ofType('Cognito::UserPool')[0].DeletionPolicy).toMatch(/^Retain/);
  expect(propertiesOf('Cognito::UserPoolClient')).toMatchObject([
    {
      GenerateSecret: true,
      AllowedOAuthFlows: ['code'],
      AllowedOAuthScopes: ['openid', 'email'],
      WriteAttributes: ['locale'],
      CallbackURLs: [`${PortalUrl}auth/callback`],
      LogoutURLs: [PortalUrl],
    },
  ]);
  expect(propertiesOf('Cognito::UserPoolDomain')).toMatchObject([
    { Domain: 'hubscore-x-test-123456789012', ManagedLoginVersion: 2 },
  ]);
  expect(propertiesOf('Cognito::ManagedLoginBranding')).toHaveLength(1);
  expect(variablesOf('PortalServer')).toMatchObject({
    BASE_URL: PortalUrl,
    ISSUER: `https://cognito-idp.ap-northeast-1.amazonaws.com/${PortalUserPoolId}`,
  });
});

test('with a provider of its own it has no pool, and may read three things', () => {
  expect(own.resources.filter(({ Type }) => Type.includes('Cognito'))).toEqual([]);
  expect(variablesOf('PortalServer', own)).toMatchObject({
    BASE_URL: 'https://scores.example/',
    ISSUER: provider.issuer,
    CLIENT_ID: 'portal',
    OPERATORS: 'group:Ops',
  });
  const { SiteUrl, PortalSessionKeysArn } = own.outputs['hubscore-test'];
  const site = SiteUrl.replace('s3://', 'arn:aws:s3:::');
  const grants = statementsOf(own, functionOf('PortalServer', own))
    .flatMap(({ Action, Resource }) =>
      [Action].flat().flatMap((action) => [Resource].flat().map((each) => `${action} ${each}`)),
    )
    .filter((grant) => !/^(logs|xray):/.test(grant));
  expect(new Set(grants)).toEqual(
    new Set([
      `s3:GetObject ${site}/*`,
      `s3:ListBucket ${site}`,
      's3:GetObject arn:aws:s3:::lists/customers.csv',
      `secretsmanager:GetSecretValue ${provider.secretArn}`,
      `secretsmanager:GetSecretValue ${PortalSessionKeysArn}`,
      `kms:Decrypt ${provider.keyArn}`,
    ]),
  );
});

test("the API streams, is throttled and has an alarm, and leaves the account's settings alone", () => {
  expect(propertiesOf('ApiGateway::Method').map(({ Integration }) => Integration)).toMatchObject(
    Array(2).fill({
      ResponseTransferMode: 'STREAM',
      Uri: expect.stringMatching(/response-streaming-invocations$/),
    }),
  );
  expect(propertiesOf('ApiGateway::Stage', own)).toMatchObject([
    { StageName: 'portal', MethodSettings: [{ ThrottlingRateLimit: 7, ThrottlingBurstLimit: 14 }] },
  ]);
  expect(propertiesOf('CloudWatch::Alarm', own)).toContainEqual(
    expect.objectContaining({ AlarmName: 'hubscore-test-portal-failing', MetricName: '5XXError' }),
  );
  expect(propertiesOf('ApiGateway::Account')).toEqual([]);
});

test("digests link to the portal, unless pageUrl is set, and their role can name none of the portal's secrets", () => {
  expect(PortalUrl).toMatch(/^https:\/\/.+\.execute-api\.ap-northeast-1\.amazonaws\.com\/portal\/$/);
  expect(variablesOf('Deliveriesdigest').PAGE_URL).toBe(`${PortalUrl}{company_id}/index.html`);
  expect(variablesOf('Deliveriesdigest', own).PAGE_URL).toBe(WHOLE_DAY.pageUrl);
  expect(propertiesOf('SecretsManager::Secret').map(({ Name }) => Name)).toEqual([undefined, undefined]);
});

test.each<[Json, string]>([
  [{ pages: false }, 'portal: it serves the pages, so set pages: true'],
  [{ portal: { operators: '@gmail.com' } }, 'portal.operators: anyone can get an address'],
  [
    { portal: { operators: 'group:a', provider: { ...provider, issuer: 'http://id.example' } } },
    'portal.provider.issuer: plain HTTP',
  ],
])('%j is refused', (settings, message) =>
  expect(() => parseEnvironment({ ...WHOLE_DAY, ...settings } as EnvironmentConfig)).toThrow(message),
);
