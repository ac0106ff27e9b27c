import type { CompanyId } from '../../companies/company-id.js';
import { dayOf } from '../../days.js';
import { messageOf } from '../../errors.js';
import { DEFAULT_STALE_HOURS } from '../../scoring/schemas.js';
import { type DeployedStack, findStack, stackName } from '../stack.js';
import { type Caller, checkBootstrap, checkPlan, findCaller } from './account.js';
import { checkCompanies } from './companies.js';
import { deploymentOf } from './deployment.js';
import { type CheckLine, failed, lineOf, notChecked, passed, type Verdict } from './lines.js';
import { checkPortal } from './portal.js';
import { checkAthenaQuota, checkConcurrency, checkMemory, type Needs } from './quotas.js';
import { runTrial } from './trial.js';
import { checkWiring } from './wiring.js';

const SOUND_STACK = /^(CREATE|UPDATE|IMPORT)_COMPLETE$/;
const DEFINE_IT = 'After a change to lib/environments/environments.ts, run npm run bundle';
const TRY_LATER = 'Check again later, or look in the AWS console';

export interface CheckOptions {
  readonly environment: string;
  readonly region?: string;
  /** Unknown for an environment that this build does not define. */
  readonly settings?: {
    readonly account?: string;
    readonly staleHours: number;
    readonly digests: boolean;
    readonly alarmEmails: readonly string[];
    readonly needs: Needs;
  };
  readonly only?: CompanyId;
  readonly now: Date;
  /** Hears each line as soon as it is known. */
  readonly tell: (line: CheckLine) => void;
  readonly onWait: (seconds: number) => void;
}

/** Checks the account against the settings, and then the deployment, if there is one. */
export async function check(options: CheckOptions): Promise<void> {
  const { environment, settings, now, tell } = options;
  const caller = await checkCredentials(options);
  if (caller === undefined) return;
  const { region } = caller;
  let stack: DeployedStack | undefined;
  const stackLine = await lineOf('Stack', TRY_LATER, async () =>
    judgeStack((stack = await findStack(environment, region)), options),
  );

  tell(await lineOf('Bootstrap', TRY_LATER, () => checkBootstrap(environment, region)));
  tell(await lineOf('Account plan', TRY_LATER, checkPlan));
  const quotas = {
    'Lambda concurrency': checkConcurrency,
    'Lambda memory': checkMemory,
    'Athena queries': checkAthenaQuota,
  };
  for (const [name, judge] of Object.entries(quotas)) {
    if (settings)
      tell(await lineOf(name, TRY_LATER, () => judge(settings.needs, region, stack?.outputs !== undefined)));
    else tell({ check: name, ...notChecked(`The settings of ${environment} are not known`, DEFINE_IT) });
  }
  tell(stackLine);
  if (stack?.outputs === undefined) return;

  const deployment = deploymentOf(environment, caller, stack.outputs);
  const { staleHours = DEFAULT_STALE_HOURS, digests: hasDigests = true, alarmEmails = [] } = settings ?? {};
  for await (const line of checkWiring(deployment, alarmEmails)) tell(line);
  for await (const line of checkCompanies(deployment, { ...options, staleHours, hasDigests })) tell(line);
  if (stack.outputs.PortalUrl) for await (const line of checkPortal(stack.outputs.PortalUrl)) tell(line);
  await runTrial(deployment, { ...options, today: dayOf(now) });
}

/** Undefined if they are not to be used, in which case nothing else can be checked. */
async function checkCredentials({ region, settings, tell }: CheckOptions): Promise<Caller | undefined> {
  const found = await findCaller(region).then((caller) => {
    const { account = caller.account } = settings ?? {};
    return account === caller.account
      ? caller
      : `They are of the account ${caller.account}, and the environment is in ${account}`;
  }, messageOf);
  const verdict =
    typeof found === 'string'
      ? failed(found, "Sign in to the environment's account, or set AWS_PROFILE. Nothing else was checked")
      : passed(`${found.arn}, in ${found.region}`);
  tell({ check: 'Credentials', ...verdict });
  return typeof found === 'string' ? undefined : found;
}

function judgeStack(stack: DeployedStack | undefined, { environment, settings }: CheckOptions): Verdict {
  const name = stackName(environment);
  const deploy = `npx cdk deploy --all -c env=${environment}`;
  if (stack === undefined)
    return settings
      ? notChecked(`${name} is not deployed`, `Run ${deploy}, and check again`)
      : failed(
          `There is no stack ${name}, and no environment of that name`,
          `Correct --env or --region. ${DEFINE_IT}`,
        );
  if (!SOUND_STACK.test(stack.status))
    return failed(
      `${name} is in the state ${stack.status}`,
      'Wait if it is in progress. Otherwise its events in the CloudFormation console say what failed',
    );
  return stack.outputs
    ? passed(`${name} is deployed`)
    : failed(`${name} was deployed by an earlier release`, `Run ${deploy}`);
}
