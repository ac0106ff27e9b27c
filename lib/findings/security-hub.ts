import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AwsSecurityFindingFilters,
  GetFindingsCommand,
  type GetFindingsCommandOutput,
  ListSecurityControlDefinitionsCommand,
  SecurityHubClient,
} from '@aws-sdk/client-securityhub';
import { fromTemporaryCredentials } from '@aws-sdk/credential-providers';
import pRetry from 'p-retry';
import { AWS_CLIENT_DEFAULTS, callAws, isThrottling } from '../aws.js';
import { InputError, propertyOf } from '../errors.js';
import type { ListedControl } from './reading/controls-file.js';
import type { FindingSource } from './reading/findings-file.js';
import { parseFinding } from './reading/records/parse-finding.js';
import { SCORED_PRODUCTS } from './tables/bronze.js';

const PAGE_SIZE = 100;
/** GetFindings allows 3 requests a second, which is the lower of the two calls' limits. */
const MS_BETWEEN_REQUESTS = 340;

/** One for each region, or for the profile's region if none is given. */
export function securityHubs(regions: readonly string[] | undefined, roleArn?: string): SecurityHub[] {
  return [...new Set(regions ?? [undefined])].map((region) => new SecurityHub(region, roleArn));
}

export interface FindingsPage {
  /** In ASFF. */
  readonly findings: readonly object[];
  /** With which a later call goes on, unless this is the last page. */
  readonly nextToken: string | undefined;
}

/** Security Hub in one region. */
export class SecurityHub {
  private readonly client: SecurityHubClient;
  private readonly name: string;
  private nextRequestAt = 0;

  constructor(region?: string, roleArn?: string, externalId?: string) {
    const params =
      roleArn === undefined
        ? undefined
        : { RoleArn: roleArn, RoleSessionName: 'hubscore', ExternalId: externalId };
    // The caller's account may not have opted in to the company's region, and its own region's tokens work everywhere.
    const clientConfig = { region: process.env.AWS_REGION ?? region };
    const credentials = params && fromTemporaryCredentials({ params, clientConfig });
    this.client = new SecurityHubClient({ ...AWS_CLIENT_DEFAULTS, region, credentials });
    this.name = region === undefined ? 'Security Hub' : `Security Hub in ${region}`;
  }

  controlFindings(states: 'active' | 'all'): FindingSource {
    return {
      name: this.name,
      read: async (handle, tally) => {
        for await (const { findings } of this.findingsPages(states)) {
          for (const record of findings) {
            const finding = parseFinding(record, () => this.name);
            if (finding === undefined)
              throw new InputError(`${this.name} sent a finding that is not in ASFF`);
            tally.add(finding);
            await handle(finding);
          }
        }
      },
    };
  }

  async *findingsPages(states: 'active' | 'all', token?: string): AsyncIterable<FindingsPage> {
    const Filters: AwsSecurityFindingFilters = {
      ProductName: SCORED_PRODUCTS.map((Value) => ({ Value, Comparison: 'EQUALS' })),
      RecordState: states === 'active' ? [{ Value: 'ACTIVE', Comparison: 'EQUALS' }] : undefined,
    };
    const request = (NextToken?: string): Promise<GetFindingsCommandOutput> =>
      this.client.send(new GetFindingsCommand({ Filters, MaxResults: PAGE_SIZE, NextToken }));
    for await (const { Findings = [], NextToken } of this.pages('get the findings', request, token))
      yield { findings: Findings, nextToken: NextToken === '' ? undefined : NextToken };
  }

  async controls(): Promise<ListedControl[]> {
    const controls: ListedControl[] = [];
    const pages = this.pages('list the controls', (NextToken) =>
      this.client.send(new ListSecurityControlDefinitionsCommand({ MaxResults: PAGE_SIZE, NextToken })),
    );
    for await (const { SecurityControlDefinitions = [] } of pages) {
      for (const { SecurityControlId = '', SeverityRating = '', Title } of SecurityControlDefinitions) {
        controls.push({ control_id: SecurityControlId, severity: SeverityRating, title: Title });
      }
    }
    return controls;
  }

  /** A page can be empty and still have a successor, so only the token says when to stop. */
  private async *pages<Page extends { NextToken?: string }>(
    action: string,
    request: (token: string | undefined) => Promise<Page>,
    token?: string,
  ): AsyncIterable<Page> {
    do {
      const paced = async (): Promise<Page> => {
        await sleep(Math.max(this.nextRequestAt - Date.now(), 0));
        this.nextRequestAt = Date.now() + MS_BETWEEN_REQUESTS;
        return request(token);
      };
      const page = await callAws(`${action} of ${this.name}`, () =>
        pRetry(paced, {
          retries: 8,
          maxTimeout: 30_000,
          randomize: true,
          shouldRetry: ({ error }) => isRateLimit(error),
        }),
      );
      yield page;
      token = page.NextToken;
    } while (token);
  }
}

/** The limit is the account's, so other tools can use it up for longer than the SDK keeps trying. */
function isRateLimit(error: unknown): boolean {
  return isThrottling(error) || propertyOf(error, 'name') === 'LimitExceededException';
}
