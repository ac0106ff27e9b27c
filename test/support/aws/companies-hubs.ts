import { beforeEach } from '@jest/globals';
import { type Answer, awsError, type Gateway, inputOf, json } from './gateway.js';

export const roleIn = (account: string, name = 'hubscore-reader') => `arn:aws:iam::${account}:role/${name}`;
export const externalIdOf = (account: string) => `external-id-of-${account}`;

type Trust = (roleArn: string, externalId: string | null, caller: string) => Promise<boolean> | boolean;

const ownExternalId: Trust = (roleArn, externalId) => externalId === externalIdOf(roleArn.split(':')[4]);

/** STS and Security Hub for companies' accounts. A role lets in only its own external id, and shows only its own pages. */
export function companiesHubs(gateway: Gateway, trusts = ownExternalId) {
  const pages = new Map<string, object[][]>();
  beforeEach(() => pages.clear());
  gateway.services.sts = async (call): Promise<Answer> => {
    const form = new URLSearchParams(call.body.toString());
    const roleArn = form.get('RoleArn')!;
    const account = roleArn.split(':')[4];
    if (!pages.has(account) || !(await trusts(roleArn, form.get('ExternalId'), call.caller))) {
      return {
        status: 403,
        body: '<ErrorResponse><Error><Code>AccessDenied</Code><Message>not authorized to perform: sts:AssumeRole</Message></Error></ErrorResponse>',
      };
    }
    return {
      body: `<AssumeRoleResponse><AssumeRoleResult><Credentials><AccessKeyId>${account}</AccessKeyId><SecretAccessKey>s</SecretAccessKey><SessionToken>t</SessionToken><Expiration>2999-01-01T00:00:00Z</Expiration></Credentials></AssumeRoleResult></AssumeRoleResponse>`,
    };
  };
  gateway.services.securityhub = (call) => {
    const own = pages.get(call.caller);
    if (own === undefined) return awsError(call, 'AccessDeniedException', 'not a company', 403);
    if (call.url.pathname === '/securityControls/definitions')
      return json({
        SecurityControlDefinitions: [
          { SecurityControlId: 'S3.1', SeverityRating: 'CRITICAL', Title: 'Block public access' },
        ],
      });
    const page = Number(inputOf(call).NextToken ?? 0);
    return json({ Findings: own[page], NextToken: page < own.length - 1 ? String(page + 1) : undefined });
  };
  return pages;
}
