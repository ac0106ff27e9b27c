import { randomUUID } from 'node:crypto';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { pMapIterable } from 'p-map';
import { z } from 'zod';
import { callAws, wholeCallSettings } from '../../aws.js';
import { type AccountList, readAccountsFile, targetsOf } from '../../companies/accounts-file.js';
import {
  type Company,
  type CompanyList,
  NO_COMPANIES,
  readCompaniesFile,
} from '../../companies/companies-file.js';
import type { CompanyId } from '../../companies/company-id.js';
import { readExceptionsFile } from '../../companies/exceptions-file.js';
import { addDays, dayOf } from '../../days.js';
import { CompanyResults } from '../../results/company-results.js';
import { listPublishedCompanies } from '../../results/days/list.js';
import { jsonText } from '../../storage/content/json.js';
import { counted, shortList } from '../../wording.js';
import type { Deployment } from './deployment.js';
import { type CheckLine, failed, lineOf, notChecked, passed, type Verdict } from './lines.js';
import { checkTarget } from './wiring.js';

/** Well within a new account's concurrency. */
const AT_ONCE = 4;
/** The function may wait out Security Hub's rate limit. */
const ANSWER_WITHIN_MS = 180_000;

const answerSchema = jsonText.pipe(
  z.union([z.object({ lastUpdate: z.string().nullable() }), z.object({ errorMessage: z.string() })]),
);

export interface CompanyChecks {
  readonly now: Date;
  readonly staleHours: number;
  readonly hasDigests: boolean;
  readonly only?: CompanyId;
}

/** The companies file, its targets, and each company's role, region and freshness. */
export async function* checkCompanies(
  deployment: Deployment,
  options: CompanyChecks,
): AsyncIterable<CheckLine> {
  const { AccountsUrl, CompaniesUrl, ExceptionsUrl, OutputUrl } = deployment.outputs;
  let list: CompanyList = NO_COMPANIES;
  let published: CompanyId[] = [];
  yield await lineOf('Companies', 'Correct that', async () => {
    published = await listPublishedCompanies(deployment.storeAt(OutputUrl));
    const results = `${counted(published.length, 'company has', 'companies have')} results`;
    if (CompaniesUrl === undefined) return passed(results);
    const found = await deployment.fileAt(CompaniesUrl);
    if (!found)
      return failed('There is no companies file', `Upload one: aws s3 cp companies.csv ${CompaniesUrl}`);
    list = await readCompaniesFile(found);
    return passed(`The file lists ${list.companies.size}, and ${results}`);
  });
  for (const problem of list.problems.values())
    yield { check: 'Companies', ...failed(problem, 'Correct that row') };
  let accounts: AccountList | undefined;
  const others = [
    ['Accounts', AccountsUrl, readAccountsFile],
    ['Exceptions', ExceptionsUrl, readExceptionsFile],
  ] as const;
  for (const [check, url, read] of others) {
    const file = url === undefined ? undefined : await deployment.fileAt(url).catch(() => undefined);
    if (file)
      yield await lineOf(check, 'Correct the file. Until then no company is scored', async () => {
        const said = await read(file);
        if ('owners' in said) accounts = said;
        if (said.problems.length > 0) return failed(shortList(said.problems, 3), 'Correct those rows');
        return passed(
          `The file lists ${'owners' in said ? said.owners.size : [...said.rows.values()].flat().length}`,
        );
      });
  }

  const ids = options.only ? [options.only] : [...new Set([...list.companies.keys(), ...published])].sort();
  const targets = (options.hasDigests ? ids : []).flatMap((id) => [
    ...(list.companies.get(id)?.notify ?? []),
    ...(accounts ? targetsOf(accounts, id).targets : []),
  ]);
  const distinct = new Map(targets.map((target) => [target.id, target])).values();
  yield* pMapIterable(distinct, (target) => checkTarget(target, deployment), { concurrency: AT_ONCE });
  const run = { id: `check-${randomUUID()}`, time: options.now.toISOString() };
  const linesOf = (id: CompanyId): Promise<CheckLine[]> =>
    checkCompany(id, list.companies.get(id), run, deployment, options);
  for await (const lines of pMapIterable(ids, linesOf, { concurrency: AT_ONCE })) yield* lines;
}

async function checkCompany(
  company: CompanyId,
  row: Company | undefined,
  run: object,
  deployment: Deployment,
  options: CompanyChecks,
): Promise<CheckLine[]> {
  const { FetchFunctionName, OutputUrl } = deployment.outputs;
  const lines: CheckLine[] = [];
  if (FetchFunctionName !== undefined && row?.role_arn !== undefined) {
    let verdicts: Verdict[] = [];
    const role = await lineOf(`${company} role`, 'Deploy again', async () => {
      const answer = await tryRole(FetchFunctionName, { run, company, isTrial: true }, deployment.region);
      const [own, ...others] = judgeHub(answer, row.region ?? deployment.region, options);
      verdicts = others;
      return own;
    });
    const unknown = notChecked('The line above has to pass first', 'Check again then');
    lines.push(
      role,
      ...['region', 'findings'].map((name, index) => ({
        check: `${company} ${name}`,
        ...(verdicts[index] ?? unknown),
      })),
    );
  }
  const status = `See why with hubscore status --from ${OutputUrl}`;
  const results = await lineOf(`${company} results`, status, async () => {
    const newest = (await new CompanyResults(deployment.storeAt(OutputUrl), company).listRecords()).at(
      -1,
    )?.date;
    if (newest === undefined) return notChecked('It has no day yet', 'Check again after its first run');
    const detail = `Its newest day is ${newest}`;
    return newest < addDays(dayOf(options.now), -1) ? failed(detail, status) : passed(detail);
  });
  return [...lines, results];
}

function tryRole(FunctionName: string, event: object, region: string): Promise<z.infer<typeof answerSchema>> {
  const client = new LambdaClient({ ...wholeCallSettings(ANSWER_WITHIN_MS), region });
  return callAws(`call the function ${FunctionName}`, async () => {
    const { Payload } = await client.send(
      new InvokeCommand({ FunctionName, Payload: JSON.stringify(event) }),
    );
    return answerSchema.parse(Payload?.transformToString());
  }).finally(() => client.destroy());
}

/** Of the role, the region and the findings' freshness, up to the first that fails. */
function judgeHub(
  answer: z.infer<typeof answerSchema>,
  region: string,
  { now, staleHours }: CompanyChecks,
): [Verdict, ...Verdict[]] {
  const role = passed('The fetch can assume it');
  const otherRegion =
    "Turn on Security Hub there, or give the administrator account's aggregation region in the companies file";
  if ('errorMessage' in answer) {
    const { errorMessage } = answer;
    if (/InvalidAccessException|SubscriptionRequired|UnrecognizedClient|ENOTFOUND/.test(errorMessage))
      return [role, failed(errorMessage, otherRegion)];
    if (errorMessage.includes('securityhub:'))
      return [
        role,
        failed(errorMessage, "Check the role's policy, and any service control policy on that region"),
      ];
    const advice = errorMessage.includes('sts:AssumeRole')
      ? "Compare the role's name with fetchRoleName, its FetchRoleArn with the stack's, and its ExternalId with the companies file"
      : 'Check again, or look up that error under "fetch-failed" in docs/operating.md';
    return [failed(errorMessage, advice)];
  }
  const { lastUpdate } = answer;
  if (lastUpdate === null)
    return [
      role,
      failed(
        `Security Hub has no control findings in ${region}`,
        `${otherRegion}. A new Security Hub takes up to two hours`,
      ),
    ];
  const detail = `The newest was updated at ${lastUpdate}`;
  const isStale = now.getTime() - Date.parse(lastUpdate) > staleHours * 3_600_000;
  return [
    role,
    passed(`Security Hub has control findings in ${region}`),
    isStale
      ? failed(detail, 'Check that its standards are on, and that AWS Config is recording')
      : passed(detail),
  ];
}
