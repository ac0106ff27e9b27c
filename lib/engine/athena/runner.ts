import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AthenaClient,
  GetQueryExecutionCommand,
  type QueryExecution,
  StartQueryExecutionCommand,
  StopQueryExecutionCommand,
} from '@aws-sdk/client-athena';
import { awsFailure, isThrottling } from '../../aws.js';
import { messageOf, ServiceError, ThrottledError } from '../../errors.js';
import type { TableOwner } from './table-owner.js';

const ATTEMPTS_PER_QUERY = 3;
const FIRST_PAUSE_MS = 100;
const LONGEST_POLL_PAUSE_MS = 3_000;
const LONGEST_THROTTLE_PAUSE_MS = 20_000;

export interface AthenaOptions {
  readonly client: AthenaClient;
  readonly catalog: string;
  readonly workGroup: string;
  /** When to stop waiting, in epoch milliseconds. A query still running then is cancelled. */
  readonly deadline: number;
  /** The environment that asks, and the buckets that it was given to read. */
  readonly reader?: { readonly owner: TableOwner; readonly buckets: readonly string[] };
  readonly onBytesScanned?: (bytes: number) => void;
}

/** Sees Athena's calls and queries through to their end, or to the deadline. */
export class AthenaRunner {
  constructor(private readonly options: AthenaOptions) {}

  /** Returns the S3 URL of the result. */
  async run(sql: string): Promise<string> {
    for (let attempt = 1; ; attempt++) {
      const id = await this.start(sql);
      const { Status, Statistics, ResultConfiguration } = await this.finishOrCancel(id);
      this.options.onBytesScanned?.(Statistics?.DataScannedInBytes ?? 0);
      if (Status?.State === 'SUCCEEDED') {
        if (ResultConfiguration?.OutputLocation) return ResultConfiguration.OutputLocation;
        throw new ServiceError(`The workgroup ${this.options.workGroup} does not write its results to S3`);
      }
      const reason = Status?.AthenaError?.ErrorMessage ?? Status?.StateChangeReason ?? 'no reason given';
      const summary = `Athena query ${id} ${Status?.State === 'CANCELLED' ? 'was cancelled' : 'failed'}: ${reason}`;
      const isLastAttempt = attempt === ATTEMPTS_PER_QUERY || Status?.AthenaError?.Retryable !== true;
      if (isLastAttempt || !(await this.pause(attempt, LONGEST_THROTTLE_PAUSE_MS))) {
        // Athena's own reads of S3 and Glue can be throttled too.
        throw isThrottling(reason) ? new ThrottledError(summary) : new ServiceError(summary);
      }
    }
  }

  /** Makes an API call, and keeps trying while it is throttled and there is time. */
  async call<T>(action: string, send: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await send();
      } catch (error) {
        const willRetry = isThrottling(error) && (await this.pause(attempt, LONGEST_THROTTLE_PAUSE_MS));
        if (!willRetry) throw awsFailure(action, error);
      }
    }
  }

  private async start(sql: string): Promise<string> {
    const { client, catalog, workGroup } = this.options;
    const command = new StartQueryExecutionCommand({
      QueryString: sql,
      WorkGroup: workGroup,
      QueryExecutionContext: { Catalog: catalog },
      // One token per attempt: a resent request starts nothing twice, and a retry does start afresh.
      ClientRequestToken: randomUUID(),
    });
    const { QueryExecutionId } = await this.call('start an Athena query', () => client.send(command));
    if (QueryExecutionId === undefined) throw new ServiceError('Athena gave the query no id');
    return QueryExecutionId;
  }

  private async finishOrCancel(id: string): Promise<QueryExecution> {
    try {
      return await this.finish(id);
    } catch (error) {
      // Nobody will read the result, and a running query costs money and one of the account's slots.
      await this.options.client
        .send(new StopQueryExecutionCommand({ QueryExecutionId: id }))
        .catch((stopError: unknown) => {
          throw new ServiceError(`${messageOf(error)}. Cancelling it failed: ${messageOf(stopError)}`);
        });
      throw error;
    }
  }

  private async finish(id: string): Promise<QueryExecution> {
    const command = new GetQueryExecutionCommand({ QueryExecutionId: id });
    for (let poll = 1; ; poll++) {
      const { QueryExecution = {} } = await this.call(`follow Athena query ${id}`, () =>
        this.options.client.send(command),
      );
      const state = QueryExecution.Status?.State;
      if (state !== 'QUEUED' && state !== 'RUNNING') return QueryExecution;
      if (await this.pause(poll, LONGEST_POLL_PAUSE_MS)) continue;
      throw state === 'QUEUED'
        ? new ThrottledError(`Athena query ${id} was still queued when time ran out`)
        : new ServiceError(`Athena query ${id} was still running when time ran out`);
    }
  }

  /** Backs off, with jitter. Returns false, without waiting, once the deadline has passed. */
  private async pause(attempt: number, longestMs: number): Promise<boolean> {
    const timeLeft = this.options.deadline - Date.now();
    if (timeLeft <= 0) return false;
    const pauseMs = Math.min(FIRST_PAUSE_MS * 1.5 ** attempt, longestMs) * (0.5 + Math.random() / 2);
    await sleep(Math.min(pauseMs, timeLeft));
    return true;
  }
}
