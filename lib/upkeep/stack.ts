import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { z } from 'zod';
import { AWS_CLIENT_DEFAULTS, callAws } from '../aws.js';
import { messageOf } from '../errors.js';

const optional = z.string().optional();

/** An output is absent where its setting is off. */
const outputsSchema = z.object({
  OutputUrl: z.string(),
  AlarmTopicArn: z.string(),
  LedgerUrl: z.string(),
  QueryResultsUrl: z.string(),
  LakeUrl: optional,
  TablesUrl: optional,
  SiteUrl: optional,
  PortalUrl: optional,
  CompaniesUrl: optional,
  AccountsUrl: optional,
  ExceptionsUrl: optional,
  LandingUrl: optional,
  ScheduleName: optional,
  FetchScheduleName: optional,
  FetchFunctionName: optional,
});
export type StackOutputs = z.infer<typeof outputsSchema>;

export interface DeployedStack {
  readonly status: string;
  /** Undefined if it has not got all that this version reads. */
  readonly outputs: StackOutputs | undefined;
}

/** Also the name of its workgroup, and how those of its alarms and secrets start. */
export function stackName(environment: string): string {
  return `hubscore-${environment}`;
}

/** Undefined if the environment is not deployed. */
export function findStack(environment: string, region: string): Promise<DeployedStack | undefined> {
  const StackName = stackName(environment);
  return callAws(`describe the stack ${StackName}`, async () => {
    const client = new CloudFormationClient({ ...AWS_CLIENT_DEFAULTS, region });
    const { Stacks: [stack] = [] } = await client
      .send(new DescribeStacksCommand({ StackName }))
      .catch((error: unknown) => {
        // CloudFormation has no error of its own for this.
        if (messageOf(error).includes('does not exist')) return { Stacks: [] };
        throw error;
      });
    const outputs = (stack?.Outputs ?? []).map(
      ({ OutputKey = '', OutputValue }) => [OutputKey, OutputValue] as const,
    );
    return (
      stack && {
        status: stack.StackStatus ?? '',
        outputs: outputsSchema.safeParse(Object.fromEntries(outputs)).data,
      }
    );
  });
}
