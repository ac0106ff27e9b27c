import { Aws, Duration } from 'aws-cdk-lib';
import { EndpointType, LambdaIntegration, ResponseTransferMode, RestApi } from 'aws-cdk-lib/aws-apigateway';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import type { PortalSetting } from '../../environments/config.js';
import type { PortalVariables } from '../../handler-kit/settings.js';
import { suppressNagRule } from '../acknowledge.js';
import type { CompaniesSource } from '../compliance/companies-source.js';
import { HubscoreFunction } from '../hubscore-function.js';
import type { Operations } from '../operations.js';
import { allowObjects } from '../permissions.js';
import { PortalUserPool } from './user-pool.js';

const STAGE = 'portal';
/** A page of 10 MB takes the Lambda a few seconds, and a slow reader longer. */
const TIMEOUT = Duration.minutes(2);

const NOT_FOR_THIS_API = {
  APIG1:
    'The function logs each view and refusal. Access logs need a role that is set for the whole account.',
  APIG2: 'The function reads no body, and validates all else.',
  APIG3: 'The stage is throttled. A web ACL is left to the operator.',
  APIG4: 'The function signs people in, so anyone must be able to reach it.',
  APIG6: "Execution logs would hold people's cookies and codes.",
  COG4: 'The function signs people in, with any OpenID Connect provider.',
};

export interface PortalProps extends PortalSetting {
  readonly site: IBucket;
  readonly companies: CompaniesSource;
  readonly memorySize: number;
  readonly operations: Operations;
}

/** Serves the site to those who sign in. It is a REST API, since an HTTP API cannot stream. */
export class Portal extends Construct {
  /** It ends in a slash. */
  readonly url: string;
  readonly sessionKeysArn: string;
  /** Unless the operator has a provider. */
  readonly userPoolId?: string;

  constructor(scope: Construct, id: string, props: PortalProps) {
    super(scope, id);
    const { site, companies, operations, requestsPerSecond } = props;
    const api = new RestApi(this, 'Api', {
      restApiName: `${operations.service}-portal`,
      endpointTypes: [EndpointType.REGIONAL],
      cloudWatchRole: false,
      deployOptions: {
        stageName: STAGE,
        throttlingRateLimit: requestsPerSecond,
        throttlingBurstLimit: 2 * requestsPerSecond,
      },
    });
    api.node.tryRemoveChild('Endpoint');
    for (const [rule, reason] of Object.entries(NOT_FOR_THIS_API)) suppressNagRule(api, rule, reason);
    // `api.url` depends on the function, which needs to know it.
    this.url =
      props.baseUrl ?? `https://${api.restApiId}.execute-api.${Aws.REGION}.${Aws.URL_SUFFIX}/${STAGE}/`;

    const provider = props.provider ?? new PortalUserPool(this, 'Users', this.url, operations);
    if (provider instanceof PortalUserPool) this.userPoolId = provider.userPoolId;
    const keys = new Secret(this, 'SessionKeys', {
      description: "Seals the portal's cookies. The first key seals, and any opens.",
      generateSecretString: { passwordLength: 64, excludePunctuation: true },
    });
    suppressNagRule(keys, 'SMG4', "The operator rotates it, as hubscore's docs/portal.md says.");
    this.sessionKeysArn = keys.secretArn;

    const settings: PortalVariables = {
      BASE_URL: this.url,
      ISSUER: provider.issuer,
      CLIENT_ID: provider.clientId,
      CLIENT_SECRET_ARN: provider.secretArn,
      SESSION_KEYS_ARN: keys.secretArn,
      OPERATORS: props.operators.join(' '),
      SITE_URL: site.s3UrlForObject(),
      COMPANIES_URL: companies.url,
    };
    const server = new HubscoreFunction(this, 'Server', {
      handler: 'portal',
      description: 'Serves the pages to those who sign in',
      timeout: TIMEOUT,
      memorySize: props.memorySize,
      operations,
      settings,
      permissions: [
        ...allowObjects(['read'], site.bucketArn),
        ...companies.permissionsWithoutListing,
        { actions: ['secretsmanager:GetSecretValue'], resources: [provider.secretArn, keys.secretArn] },
        { actions: ['kms:Decrypt'], resources: props.provider?.keyArn ? [props.provider.keyArn] : [] },
      ],
      wildcards: 'Each company has a page of its own.',
    });
    const integration = new LambdaIntegration(server.function, {
      responseTransferMode: ResponseTransferMode.STREAM,
      timeout: TIMEOUT,
      allowTestInvoke: false,
    });
    for (const resource of [api.root, api.root.addResource('{proxy+}')])
      resource.addMethod('ANY', integration);

    operations.alarm(
      this,
      'portal-failing',
      'The portal could not sign somebody in, or serve a page.',
      api.metricServerError(),
    );
  }
}
