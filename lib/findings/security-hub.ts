import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AwsSecurityFindingFilters,
  GetFindingsCommand,
  ListSecurityControlDefinitionsCommand,
  SecurityHubClient,
} from '@aws-sdk/client-securityhub';
import { fromTemporaryCredentials } from '@aws-sdk/credential-providers';
import pRetry from 'p-retry';
import { noteRetry } from '../aws-retries.js';
import {
  AWS_CLIENT_DEFAULTS,
  type AwsClientSettings,
  callAws,
  isThrottling,
  wholeCallSettings,
} from '../aws.js';
import { InputError, messageOf, propertyOf, ServiceError } from '../errors.js';
import { RefusedTokenError, withRestarts } from './pull-restarts.js';
import type { ListedControl } from './reading/controls-file.js';
import type { FindingSource } from './reading/findings-file.js';
import { candidateIn } from './reading/records/candidate.js';
import { parseFinding } from './reading/records/parse-finding.js';
import { SCORED_PRODUCTS } from './tables/bronze.js';

const PAGE_SIZE = 100;
/** GetFindings allows 3 requests a second, which is the lower of the two calls' limits. */
const MS_BETWEEN_REQUESTS = 340;
const RETRIES_WHEN_THROTTLED = 8;

type ClientSettings = Readonly<Record<'hub' | 'sts', AwsClientSettings>>;

/** A page can be megabytes. All tries at one still fit in the half of its time that a Lambda keeps in hand. */
const CLIENT_SETTINGS: ClientSettings = { hub: wholeCallSettings(60_000), sts: AWS_CLIENT_DEFAULTS };

/** One for each region, or for the profile's region if none is given. */
export function securityHubs(regions: readonly string[] | undefined, roleArn?: string): SecurityHub[] {
  return [...new Set(regions ?? [undefined])].map((region) => new SecurityHub(region, roleArn));
}

/** How far a listing has come. It moves on with each page, and a later call can go on from it. */
export interface Cursor {
  /** For the next page. There is none before the first and after the last. */
  token: string | undefined;
  /** A short hash of each token so far. */
  readonly seen: Set<string>;
}

interface Page<Item> {
  readonly items: Item[] | undefined;
  readonly NextToken: string | undefined;
}

/** Security Hub in one region. */
export class SecurityHub {
  private readonly client: SecurityHubClient;
  private readonly name: string;
  private nextRequestAt = 0;

  constructor(region?: string, roleArn?: string, externalId?: string, settings = CLIENT_SETTINGS) {
    const params =
      roleArn === undefined
        ? undefined
        : { RoleArn: roleArn, RoleSessionName: 'hubscore', ExternalId: externalId };
    // The caller's account may not have opted in to the company's region, and its own region's tokens work everywhere.
    const clientConfig = { ...settings.sts, region: process.env.AWS_REGION ?? region };
    const credentials = params && fromTemporaryCredentials({ params, clientConfig });
    this.client = new SecurityHubClient({ ...settings.hub, region, credentials });
    this.name = region === undefined ? 'Security Hub' : `Security Hub in ${region}`;
  }

  controlFindings(states: 'active' | 'all'): FindingSource {
    return {
      name: this.name,
      read: async (handle, tally) => {
        for await (const findings of this.findingsPages(states)) {
          for (const record of findings) {
            const candidate = candidateIn(record);
            if (candidate === undefined)
              throw new InputError(`${this.name} sent a finding that is not in ASFF`);
            const finding = parseFinding(candidate, () => this.name);
            tally.add(finding);
            await handle(finding);
          }
        }
      },
    };
  }

  /** In ASFF. */
  findingsPages(states: 'active' | 'all', cursor?: Cursor): AsyncIterable<readonly object[]> {
    const Filters = filtersFor(states);
    const request = async (token?: string): Promise<Page<object>> => {
      const command = new GetFindingsCommand({ Filters, MaxResults: PAGE_SIZE, NextToken: token });
      const { Findings: items, NextToken } = await this.client.send(command);
      return { items, NextToken };
    };
    return this.pages(`get the findings of ${this.name}`, request, cursor);
  }

  /** When an active control finding was last updated, or null if there is none. */
  async lastUpdate(): Promise<string | null> {
    const request = async (NextToken?: string): Promise<Page<string>> => {
      const SortCriteria = [{ Field: 'UpdatedAt', SortOrder: 'desc' } as const];
      const command = new GetFindingsCommand({
        Filters: filtersFor('active'),
        SortCriteria,
        MaxResults: 1,
        NextToken,
      });
      const page = await this.client.send(command);
      return { items: page.Findings?.flatMap(({ UpdatedAt }) => UpdatedAt ?? []), NextToken: page.NextToken };
    };
    for await (const [time] of this.pages(`get the findings of ${this.name}`, request))
      if (time !== undefined) return time;
    return null;
  }

  controls(): Promise<ListedControl[]> {
    const request = async (token?: string): Promise<Page<ListedControl>> => {
      const command = new ListSecurityControlDefinitionsCommand({ MaxResults: PAGE_SIZE, NextToken: token });
      const { SecurityControlDefinitions, NextToken } = await this.client.send(command);
      const items = SecurityControlDefinitions?.map(
        ({ SecurityControlId = '', SeverityRating = '', Title }) => ({
          control_id: SecurityControlId,
          severity: SeverityRating,
          title: Title,
        }),
      );
      return { items, NextToken };
    };
    return withRestarts(async () => {
      const controls: ListedControl[] = [];
      for await (const page of this.pages(`list the controls of ${this.name}`, request))
        controls.push(...page);
      return controls;
    });
  }

  /** A page can be empty and still have a successor, so only the token says when to stop. */
  private async *pages<Item>(
    action: string,
    request: (token: string | undefined) => Promise<Page<Item>>,
    cursor: Cursor = { token: undefined, seen: new Set() },
  ): AsyncIterable<Item[]> {
    const broken = (fault: string): ServiceError =>
      new ServiceError(`Cannot ${action}: ${fault}. Try again, and check any proxy on the way to AWS`);
    do {
      const { token } = cursor;
      const { items, NextToken } = await callAws(action, () =>
        this.withinRateLimit(() => request(token)).catch((error: unknown) => {
          const isRefused = token !== undefined && propertyOf(error, 'name') === 'InvalidInputException';
          throw isRefused ? new RefusedTokenError(action, messageOf(error), error) : error;
        }),
      );
      // The SDK reads an empty body as an answer with no token, which would pass for the last page.
      if (items === undefined) throw broken('an answer came without its list, so pages may be missing');
      cursor.token = NextToken === '' ? undefined : NextToken;
      if (cursor.token !== undefined) {
        const hash = createHash('sha256').update(cursor.token).digest('base64url').slice(0, 12);
        if (cursor.seen.has(hash))
          throw broken("a page's token came a second time, so the pages would never end");
        cursor.seen.add(hash);
      }
      yield items;
    } while (cursor.token !== undefined);
  }

  private withinRateLimit<T>(request: () => Promise<T>): Promise<T> {
    const paced = async (): Promise<T> => {
      await sleep(Math.max(this.nextRequestAt - Date.now(), 0));
      this.nextRequestAt = Date.now() + MS_BETWEEN_REQUESTS;
      return request();
    };
    return pRetry(paced, {
      retries: RETRIES_WHEN_THROTTLED,
      maxTimeout: 30_000,
      randomize: true,
      shouldRetry: ({ error, attemptNumber }) => {
        if (!isRateLimit(error)) return false;
        noteRetry(`Waiting, then calling ${this.name}`, error, attemptNumber + 1, RETRIES_WHEN_THROTTLED + 1);
        return true;
      },
    });
  }
}

function filtersFor(states: 'active' | 'all'): AwsSecurityFindingFilters {
  return {
    ProductName: SCORED_PRODUCTS.map((Value) => ({ Value, Comparison: 'EQUALS' })),
    RecordState: states === 'active' ? [{ Value: 'ACTIVE', Comparison: 'EQUALS' }] : undefined,
  };
}

/** The limit is the account's, so other tools can use it up for longer than the SDK keeps trying. */
function isRateLimit(error: unknown): boolean {
  return isThrottling(error) || propertyOf(error, 'name') === 'LimitExceededException';
}
