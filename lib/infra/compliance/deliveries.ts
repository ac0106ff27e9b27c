import { Aws, Duration, Stack } from 'aws-cdk-lib';
import { TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { deliveriesOf, type Delivery } from '../../delivery/deliveries.js';
import { pageUrlUnder } from '../../delivery/digest/page-url.js';
import { reviewsFolder } from '../../delivery/pages/page-files.js';
import type { MySqlSettings } from '../../environments/config.js';
import { INDEX_FOLDER } from '../../results/company-index/index-files.js';
import { debtsFolder } from '../../results/debts.js';
import { digestLockOf, DIGESTS_FOLDER } from '../../results/digest-record.js';
import { lockPrefix } from '../../storage/lock.js';
import { deliveriesFolder, SILENCES_FOLDER } from '../../workflow/ledger/company-outcomes.js';
import { HubscoreFunction, type HubscoreFunctionProps, type Permission } from '../hubscore-function.js';
import { allowObjects, allowOutputKey, ANY_COMPANY, ownArn } from '../permissions.js';
import { Portal } from '../portal/portal.js';
import { type ComplianceResources, LEDGER_PREFIX, sharedSettings } from './functions.js';

/** Where the Node runtime keeps Amazon's certificate authorities, RDS's among them. It does not trust them unasked. */
const AMAZON_CERTIFICATES = '/var/runtime/ca-cert.pem';

export type DeliveryFunctions = Readonly<Record<Delivery['name'], HubscoreFunction | undefined>>;

type Own = Omit<HubscoreFunctionProps, 'handler' | 'timeout' | 'memorySize' | 'operations'>;

/** A function for each delivery that is on, each with a role for that delivery alone. */
export class Deliveries extends Construct {
  readonly functions: DeliveryFunctions;
  readonly siteBucket?: IBucket;
  readonly portal?: Portal;

  constructor(
    scope: Construct,
    id: string,
    private readonly resources: ComplianceResources,
  ) {
    super(scope, id);
    const { environment, operations, companies } = resources;
    const site = environment.pages ? operations.bucket(this, 'Site') : undefined;
    this.siteBucket = site;
    const { portal, memory } = environment;
    if (site && portal)
      this.portal = new Portal(scope, 'Portal', {
        ...portal,
        site,
        companies,
        operations,
        memorySize: memory.portal,
      });
    this.functions = {
      page:
        site &&
        this.create(
          'page',
          this.pages(site, "Rebuilds a company's page", [
            ...allowObjects(['write'], site.bucketArn, `${ANY_COMPANY}/index.html`),
            ...allowObjects(['write', 'delete'], site.bucketArn, reviewsFolder(ANY_COMPANY)),
          ]),
        ),
      index:
        site &&
        this.create(
          'index',
          this.pages(
            site,
            'Rebuilds the index of all companies',
            allowObjects(['write'], site.bucketArn, 'index.html'),
          ),
        ),
      digest: environment.digests ? this.create('digest', this.digests()) : undefined,
      mysql: environment.mysql && this.create('mysql', this.mysql(environment.mysql)),
      event: environment.events ? this.create('event', this.events()) : undefined,
    };
    if (deliveriesOf(environment).length > 0)
      operations.alarm(
        this,
        'deliveries-failed',
        'A published day has not reached a page, a digest, MySQL or the event bus.',
        operations.metric('DeliveriesOwed', 'Maximum'),
        // Every run gives the count, and the alarm keeps its state from one to the next.
        { treatMissingData: TreatMissingData.IGNORE },
      );
  }

  private create(delivery: Delivery['name'], own: Own): HubscoreFunction {
    const { environment, operations, output, scratch } = this.resources;
    const { prefix } = environment.output;
    const debts = debtsFolder(delivery === 'index' ? null : ANY_COMPANY, delivery);
    return new HubscoreFunction(this, delivery, {
      ...own,
      handler: 'deliver',
      memorySize: environment.memory[delivery],
      timeout: Duration.minutes(15),
      operations,
      settings: { ...sharedSettings(this.resources), ...own.settings },
      permissions: [
        ...allowObjects(['read'], output.bucketArn, prefix),
        ...[debts, lockPrefix(ANY_COMPANY)].flatMap((own) =>
          allowObjects(['write', 'delete'], output.bucketArn, prefix + own),
        ),
        allowOutputKey(environment),
        ...allowObjects(['read'], scratch.bucketArn, LEDGER_PREFIX),
        ...[deliveriesFolder(delivery), SILENCES_FOLDER].flatMap((own) =>
          allowObjects(['write'], scratch.bucketArn, `${LEDGER_PREFIX}*/${own}`),
        ),
        ...own.permissions,
      ],
      wildcards: `Companies, days and runs are not known in advance. ${own.wildcards}`,
    });
  }

  private pages(site: IBucket, description: string, writes: readonly Permission[]): Own {
    const { environment, output, companies } = this.resources;
    return {
      description,
      settings: { SITE_URL: site.s3UrlForObject() },
      permissions: [
        ...companies.permissions,
        ...allowObjects(['write'], output.bucketArn, environment.output.prefix + INDEX_FOLDER),
        ...allowObjects(['read'], site.bucketArn),
        ...writes,
      ],
      wildcards: 'Each company has a page of its own.',
    };
  }

  private digests(): Own {
    const { environment, operations, output, companies } = this.resources;
    const {
      pageUrl = this.portal && pageUrlUnder(this.portal.url),
      digestTopicArns,
      digestKeyArns,
      output: { prefix },
    } = environment;
    const secretPrefix = `${operations.service}/`;
    return {
      description: "Sends a company's digest to its topics and webhooks",
      settings: { SECRET_PREFIX: secretPrefix, PAGE_URL: pageUrl },
      permissions: [
        ...companies.permissions,
        ...companies.accountsPermissions,
        ...allowObjects(['write', 'delete'], output.bucketArn, prefix + DIGESTS_FOLDER),
        ...allowObjects(
          ['write', 'delete'],
          output.bucketArn,
          prefix + lockPrefix(digestLockOf(ANY_COMPANY)),
        ),
        {
          actions: ['secretsmanager:GetSecretValue'],
          resources: [ownArn('secretsmanager', `secret:${secretPrefix}*`)],
        },
        { actions: ['ssm:GetParameter'], resources: [ownArn('ssm', `parameter/${secretPrefix}*`)] },
        { actions: ['sns:Publish'], resources: digestTopicArns ?? [`arn:${Aws.PARTITION}:sns:*:*:*`] },
        { actions: ['kms:Decrypt', 'kms:GenerateDataKey'], resources: digestKeyArns },
      ],
      wildcards: 'Topics and secrets are named in the companies file, which changes without a deployment.',
    };
  }

  private mysql(settings: MySqlSettings): Own {
    const { secretArn, keyArn, subnetIds, securityGroupIds, connections, ...address } = settings;
    return {
      description: "Loads a company's day into MySQL",
      // Each invocation holds one connection. The state machine waits when all are taken.
      reservedConcurrency: connections,
      network: { subnetIds, securityGroupIds },
      settings: {
        SECRET_ARN: secretArn,
        ADDRESS: Stack.of(this).toJsonString(address),
        NODE_EXTRA_CA_CERTS: AMAZON_CERTIFICATES,
      },
      permissions: [
        { actions: ['secretsmanager:GetSecretValue'], resources: [secretArn] },
        { actions: ['kms:Decrypt'], resources: keyArn ? [keyArn] : [] },
      ],
      wildcards: 'Lambda needs the network interface actions on every resource.',
    };
  }

  private events(): Own {
    const { name, eventBus } = this.resources.environment;
    return {
      description: "Puts a company's outcome on the event bus",
      settings: { ENVIRONMENT: name, EVENT_BUS: eventBus },
      permissions: [
        {
          actions: ['events:DescribeEventBus', 'events:PutEvents'],
          resources: [ownArn('events', `event-bus/${eventBus}`)],
        },
      ],
      wildcards: '',
    };
  }
}
