import { Aws, SecretValue } from 'aws-cdk-lib';
import {
  AccountRecovery,
  CfnManagedLoginBranding,
  CfnUserPoolClient,
  FeaturePlan,
  ManagedLoginVersion,
  Mfa,
  UserPool,
} from 'aws-cdk-lib/aws-cognito';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import { PATHS } from '../../portal/paths.js';
import { suppressNagRule } from '../acknowledge.js';
import type { Operations } from '../operations.js';

/** Cognito refuses a domain with any of these in it. */
const RESERVED_WORDS = /aws|amazon|cognito/g;

/** A provider for the portal alone, whose users only an administrator creates. */
export class PortalUserPool extends Construct {
  readonly userPoolId: string;
  readonly issuer: string;
  readonly clientId: string;
  readonly secretArn: string;

  constructor(scope: Construct, id: string, baseUrl: string, operations: Operations) {
    super(scope, id);
    const pool = new UserPool(this, 'Pool', {
      selfSignUpEnabled: false,
      signInAliases: { email: true },
      signInCaseSensitive: false,
      keepOriginal: { email: true },
      accountRecovery: AccountRecovery.EMAIL_ONLY,
      mfa: Mfa.REQUIRED,
      mfaSecondFactor: { otp: true, sms: false },
      passwordPolicy: {
        minLength: 12,
        requireLowercase: true,
        requireUppercase: true,
        requireDigits: true,
        requireSymbols: true,
      },
      userInvitation: {
        emailSubject: 'Your security compliance page',
        emailBody: `Sign in at ${baseUrl} as {username}, with this temporary password: {####}`,
      },
      featurePlan: FeaturePlan.ESSENTIALS,
      removalPolicy: operations.removalPolicy,
    });
    suppressNagRule(pool, 'COG8', 'Every user needs a second factor. The Plus plan is left to the operator.');
    pool.addDomain('Domain', {
      cognitoDomain: { domainPrefix: `${operations.service.replace(RESERVED_WORDS, 'x')}-${Aws.ACCOUNT_ID}` },
      managedLoginVersion: ManagedLoginVersion.NEWER_MANAGED_LOGIN,
    });

    // The construct above this one gives the secret only through a Lambda of its own.
    const client = new CfnUserPoolClient(this, 'Client', {
      userPoolId: pool.userPoolId,
      generateSecret: true,
      supportedIdentityProviders: ['COGNITO'],
      allowedOAuthFlowsUserPoolClient: true,
      allowedOAuthFlows: ['code'],
      allowedOAuthScopes: ['openid', 'email'],
      callbackUrLs: [baseUrl + PATHS.callback],
      logoutUrLs: [baseUrl],
      explicitAuthFlows: ['ALLOW_USER_SRP_AUTH'],
      preventUserExistenceErrors: 'ENABLED',
      readAttributes: ['email', 'email_verified'],
      // An empty list would mean all, and so let people change their own address.
      writeAttributes: ['locale'],
    });
    new CfnManagedLoginBranding(this, 'Branding', {
      userPoolId: pool.userPoolId,
      clientId: client.ref,
      useCognitoProvidedValues: true,
    });
    const secret = new Secret(this, 'ClientSecret', {
      secretStringValue: SecretValue.resourceAttribute(client.attrClientSecret),
    });
    suppressNagRule(secret, 'SMG4', "It is a copy of the client's secret, which Cognito sets.");

    this.userPoolId = pool.userPoolId;
    this.issuer = `https://cognito-idp.${Aws.REGION}.${Aws.URL_SUFFIX}/${pool.userPoolId}`;
    this.clientId = client.ref;
    this.secretArn = secret.secretArn;
  }
}
