import { Duration, Stack } from 'aws-cdk-lib';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { type Bucket, CfnBucket } from 'aws-cdk-lib/aws-s3';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { BRONZE_NAMES, FORMATS } from '../../findings/tables/bronze.js';
import type { LandingSettings } from '../../handler-kit/settings.js';
import { HubscoreFunction } from '../hubscore-function.js';
import type { Operations } from '../operations.js';
import { ANY_COMPANY, onGlue, onObjects } from '../permissions.js';

/** Ingests each file put under `<company_id>/` in a landing bucket into a bronze bucket. */
export class LandingZone extends Construct {
  readonly landingBucket: Bucket;
  readonly lakeBucket: Bucket;

  constructor(scope: Construct, id: string, operations: Operations) {
    super(scope, id);
    // Longer than a dead letter is kept, so that its file is still there to look at.
    this.landingBucket = operations.bucket(this, 'Landing', { expireAfterDays: 30 });
    this.lakeBucket = operations.bucket(this, 'Lake', {});

    const queue = new Queue(this, 'Arrivals', {
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      visibilityTimeout: Duration.minutes(20),
      deadLetterQueue: {
        maxReceiveCount: 3,
        queue: operations.deadLetterQueue(
          this,
          'landing-file-failed',
          'A file in the landing bucket could not be ingested.',
        ),
      },
    });
    this.notify(queue);

    const settings: LandingSettings = { LAKE_URL: this.lakeBucket.s3UrlForObject() };
    const tables = FORMATS.map((format) => `${ANY_COMPANY}/${BRONZE_NAMES[format]}`);
    const ingest = new HubscoreFunction(this, 'IngestFunction', {
      handler: 'ingest-landed',
      description: 'Ingests a findings file into bronze',
      timeout: Duration.minutes(15),
      memorySize: 2048,
      settings,
      operations,
      permissions: [
        ...onObjects(['read'], this.landingBucket.bucketArn),
        ...onObjects(['write'], this.lakeBucket.bucketArn),
        onGlue(['glue:GetTable', 'glue:CreateTable', 'glue:UpdateTable', 'glue:CreateDatabase'], tables),
      ],
      wildcards: 'Companies and their files are not known in advance.',
    });
    // One file at a time, so that a bad one takes no other with it.
    ingest.function.addEventSource(new SqsEventSource(queue, { batchSize: 1, maxConcurrency: 10 }));
  }

  /** Set on the bucket itself: `addEventNotification` would add a Lambda that may change any bucket's notifications. */
  private notify(queue: Queue): void {
    const { policyDependable } = queue.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('s3.amazonaws.com')],
        actions: ['sqs:SendMessage'],
        resources: [queue.queueArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(this).account } },
      }),
    );
    const bucket = this.landingBucket.node.defaultChild;
    if (!CfnBucket.isCfnBucket(bucket) || policyDependable === undefined)
      throw new Error('Unexpected construct tree');
    bucket.notificationConfiguration = {
      queueConfigurations: [{ event: 's3:ObjectCreated:*', queue: queue.queueArn }],
    };
    bucket.node.addDependency(policyDependable); // S3 sends a test message when the bucket is created.
  }
}
