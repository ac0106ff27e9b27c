import { Annotations, type App, CfnOutput, Stack, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { type EnvironmentConfig, parseEnvironment } from '../environments/config.js';
import { ENVIRONMENTS } from '../environments/environments.js';
import { UsageError } from '../errors.js';
import { AccessLogsPipeline } from './access-logs/pipeline.js';
import { ComplianceWorkflow } from './compliance/workflow.js';

/** The environment that `-c env=NAME` chooses. */
export function chosenEnvironment(app: App): EnvironmentConfig {
  const name: unknown = app.node.tryGetContext('env');
  const config = ENVIRONMENTS.find((environment) => environment.name === name);
  if (config) return config;
  throw new UsageError(
    `Choose an environment with -c env=${ENVIRONMENTS.map((each) => each.name).join('|')}`,
  );
}

/** Adds an environment's stacks, and has cdk-nag check them. */
export function addStacks(app: App, config: EnvironmentConfig): void {
  const { name, account, region, retainData, bronze, accessLogs } = parseEnvironment(config);
  const props = { env: { account, region }, terminationProtection: retainData, tags: { hubscore: name } };

  const stack = new Stack(app, `hubscore-${name}`, props);
  const workflow = new ComplianceWorkflow(stack, 'Compliance', config);
  addOutputs(stack, {
    StateMachineArn: workflow.stateMachine.stateMachineArn,
    OutputUrl: workflow.outputUrl,
    AlarmTopicArn: workflow.alarmTopic.topicArn,
    DiscoverRoleArn: workflow.discoverRole.roleArn,
    ScoringRoleArn: workflow.scoringRole.roleArn,
    LandingUrl: workflow.landingBucket?.s3UrlForObject(),
    LakeUrl: workflow.lakeBucket?.s3UrlForObject(),
    CompaniesUrl: workflow.companiesUrl,
    FetchStateMachineArn: workflow.fetchStateMachine?.stateMachineArn,
    FetchRoleArn: workflow.fetchRole?.roleArn,
    SiteUrl: workflow.siteBucket?.s3UrlForObject(),
    PortalUrl: workflow.portalUrl,
    ...workflow.furtherOutputs,
  });
  if (bronze.buckets.length === 0 && !workflow.lakeBucket) {
    Annotations.of(stack).addInfo(
      'bronze.buckets is empty, so only tables under Lake Formation can be read.',
    );
  }

  if (accessLogs) {
    const logsStack = new Stack(app, `hubscore-${name}-access-logs`, props);
    const logs = new AccessLogsPipeline(logsStack, 'AccessLogs', {
      ...config,
      alarmTopic: workflow.alarmTopic,
    });
    addOutputs(logsStack, {
      StateMachineArn: logs.stateMachine.stateMachineArn,
      LakeUrl: logs.lakeBucket.s3UrlForObject(),
    });
  }

  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
}

function addOutputs(stack: Stack, outputs: Readonly<Record<string, string | undefined>>): void {
  for (const [name, value] of Object.entries(outputs))
    if (value !== undefined) new CfnOutput(stack, name, { value });
}
