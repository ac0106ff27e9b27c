import { Duration } from 'aws-cdk-lib';
import { type IChainable, JsonPath } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import type { HubscoreFunction } from '../hubscore-function.js';
import { fanOut, invoke, itemDone, startEvent, succeedOrFail } from '../states.js';

export type LogsFunctions = Readonly<Record<'find' | 'convert' | 'report', HubscoreFunction>>;

/** Find new objects → convert each batch → report → fail if any file did. */
export function accessLogsDefinition(
  scope: Construct,
  functions: LogsFunctions,
  concurrency: number,
): IChainable {
  const done = itemDone(scope, 'Batch done');
  const convert = invoke(scope, 'Convert batch', functions.convert, { resultPath: JsonPath.DISCARD })
    // Converting is safe to repeat, and a repeat settles a commit that was cut short.
    .addRetry({ maxAttempts: 1, interval: Duration.seconds(30) })
    .addCatch(done, { resultPath: JsonPath.DISCARD })
    .next(done);
  const report = invoke(scope, 'Report', functions.report);
  const eachBatch = fanOut(scope, 'Each batch', {
    itemsPath: '$.batches',
    itemSelector: { run: JsonPath.stringAt('$.run'), batch: JsonPath.numberAt('$$.Map.Item.Value') },
    maxConcurrency: concurrency,
    each: convert,
    report,
  });
  return invoke(scope, 'Find logs', functions.find, { payload: startEvent() })
    .next(eachBatch)

    .next(succeedOrFail(scope, 'FilesFailed'));
}
