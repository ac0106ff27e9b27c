import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DescribeExecutionCommand, SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { AWS_CLIENT_DEFAULTS, callAws } from '../../aws.js';
import { ServiceError } from '../../errors.js';
import { readReport, type Report } from '../../results/reports/report.js';
import { createS3Client, parseS3Url, S3Store } from '../../storage/stores/s3-store.js';
import { caughtErrorSchema } from './caught-error.js';
import type { WorkflowInput } from './input.js';
import { reportUrlIn, stateMachineName } from './result.js';

const LONGEST_POLL_PAUSE_MS = 5_000;

/** What is not given comes from the caller's credentials and profile. */
export interface Deployment {
  readonly region?: string;
  readonly account?: string;
}

/** An environment's state machine, as seen from outside AWS. */
export class DeployedWorkflow {
  private readonly client: SFNClient;

  constructor(
    private readonly environment: string,
    private readonly deployment: Deployment,
  ) {
    this.client = new SFNClient({ ...AWS_CLIENT_DEFAULTS, region: deployment.region });
  }

  /** Returns the execution's ARN. */
  async start(input: WorkflowInput): Promise<string> {
    const stateMachineArn = await this.arn();
    // With a name, a request that the SDK sends twice starts one execution.
    const command = new StartExecutionCommand({
      stateMachineArn,
      name: `cli-${randomUUID()}`,
      input: JSON.stringify(input),
    });
    const { executionArn = '' } = await callAws(`start ${stateMachineArn}`, () => this.client.send(command));
    return executionArn;
  }

  async follow(
    executionArn: string,
    onWait: (seconds: number) => void,
  ): Promise<{ report: Report; url: string }> {
    const startedAt = Date.now();
    for (let pauseMs = 250; ; pauseMs = Math.min(pauseMs * 2, LONGEST_POLL_PAUSE_MS)) {
      await sleep(pauseMs);
      const { status, output, error, cause } = await callAws(`follow ${executionArn}`, () =>
        this.client.send(new DescribeExecutionCommand({ executionArn })),
      );
      if (status === 'RUNNING') {
        onWait(Math.round((Date.now() - startedAt) / 1000));
        continue;
      }
      const url = reportUrlIn(output ?? cause ?? '');
      if (url === undefined) {
        const reason = caughtErrorSchema.parse({ Error: error, Cause: cause });
        throw new ServiceError(`The execution ended as ${status ?? 'unknown'}, with no report. ${reason}`);
      }
      const { bucket, key } = parseS3Url(url);
      return {
        url,
        report: await readReport(new S3Store(`s3://${bucket}`, createS3Client(this.deployment.region)), key),
      };
    }
  }

  private arn(): Promise<string> {
    return callAws('find out which AWS account this is', async () => {
      const region = await this.client.config.region();
      const { Arn = '', Account = '' } = await new STSClient({ ...AWS_CLIENT_DEFAULTS, region }).send(
        new GetCallerIdentityCommand(),
      );
      const partition = Arn.split(':')[1] ?? 'aws';
      return `arn:${partition}:states:${region}:${this.deployment.account ?? Account}:stateMachine:${stateMachineName(this.environment)}`;
    });
  }
}
