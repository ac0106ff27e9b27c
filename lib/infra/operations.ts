import { Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { Alarm, type AlarmProps, type IMetric, Metric, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { BlockPublicAccess, Bucket, BucketEncryption, type BucketProps } from 'aws-cdk-lib/aws-s3';
import { type ITopic, Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import type { Environment } from '../environments/config.js';
import { METRIC_NAMESPACE, type MetricName } from '../handler-kit/metric-names.js';
import { suppressNagRule } from './acknowledge.js';

export interface BucketOptions extends Pick<BucketProps, 'bucketName'> {
  readonly expireAfterDays?: number;
}

/** What every part of an environment shares: the alarm topic, and one way to make buckets, logs and alarms. */
export class Operations extends Construct {
  readonly topic: ITopic;
  /** The `service` dimension of the environment's metrics, and the start of its resources' names. */
  readonly service: string;
  readonly removalPolicy: RemovalPolicy;
  private readonly accessLogs: Bucket;

  constructor(scope: Construct, id: string, environment: Environment, topic?: ITopic) {
    super(scope, id);
    this.service = `hubscore-${environment.name}`;
    this.removalPolicy = environment.retainData
      ? RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE
      : RemovalPolicy.DESTROY;

    this.topic = topic ?? this.createTopic(environment.alarmEmails);

    this.accessLogs = new Bucket(this, 'AccessLogs', this.bucketDefaults(90));
    suppressNagRule(this.accessLogs, 'S1', 'This is where the other buckets log to; logging it would loop.');
  }

  /** Private, encrypted, TLS-only and logged. */
  bucket(scope: Construct, id: string, { bucketName, expireAfterDays }: BucketOptions = {}): Bucket {
    return new Bucket(scope, id, {
      ...this.bucketDefaults(expireAfterDays),
      bucketName,
      serverAccessLogsBucket: this.accessLogs,
      serverAccessLogsPrefix: `${id.toLowerCase()}/`,
    });
  }

  logGroup(scope: Construct, id: string, logGroupName?: string): LogGroup {
    return new LogGroup(scope, id, {
      logGroupName,
      retention: RetentionDays.THREE_MONTHS,
      removalPolicy: this.removalPolicy,
    });
  }

  metric(name: MetricName, statistic = 'Sum'): Metric {
    return new Metric({
      namespace: METRIC_NAMESPACE,
      metricName: name,
      dimensionsMap: { service: this.service },
      statistic,
    });
  }

  /** Fires when the metric reaches 1, unless `overrides` say otherwise. The runbook has an entry under `name`. */
  alarm(
    scope: Construct,
    name: string,
    meaning: string,
    metric: IMetric,
    overrides: Partial<AlarmProps> = {},
  ): void {
    new Alarm(scope, `Alarm-${name}`, {
      alarmName: `${this.service}-${name}`,
      alarmDescription: `${meaning} See "${name}" in hubscore's docs/operating.md.`,
      metric,
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
      ...overrides,
    }).addAlarmAction(new SnsAction(this.topic));
  }

  /** A queue that raises the alarm of this name while it holds a message. */
  deadLetterQueue(scope: Construct, alarmName: string, meaning: string): Queue {
    const queue = new Queue(scope, 'DeadLetters', {
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      retentionPeriod: Duration.days(14),
    });
    suppressNagRule(queue, 'SQS3', 'This is itself a dead-letter queue.');
    this.alarm(scope, alarmName, meaning, queue.metricApproximateNumberOfMessagesVisible());
    return queue;
  }

  private createTopic(emails: readonly string[]): Topic {
    const topic = new Topic(this, 'Alarms', { enforceSSL: true });
    // A policy of its own replaces the topic's default one, which is what let alarms publish.
    topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(this).account } },
      }),
    );
    for (const email of emails) topic.addSubscription(new EmailSubscription(email));
    return topic;
  }

  private bucketDefaults(expireAfterDays?: number): BucketProps {
    return {
      encryption: BucketEncryption.S3_MANAGED,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      enforceSSL: true,
      removalPolicy: this.removalPolicy,
      autoDeleteObjects: this.removalPolicy === RemovalPolicy.DESTROY,
      lifecycleRules: [
        {
          abortIncompleteMultipartUploadAfter: Duration.days(1),
          expiration: expireAfterDays === undefined ? undefined : Duration.days(expireAfterDays),
        },
      ],
    };
  }
}
