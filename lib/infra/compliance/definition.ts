import { type IChainable, JsonPath } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { fanOut, invoke, itemDone, startEvent, verdict } from '../states.js';
import type { ComplianceFunctions } from './functions.js';

/** Discover → score each company → collect → fail if any company did. */
export function complianceDefinition(
  scope: Construct,
  functions: ComplianceFunctions,
  concurrency: number,
): IChainable {
  const discover = invoke(scope, 'Discover', functions.discover, {
    payload: startEvent(),
  });

  const done = itemDone(scope, 'Company done');
  const recordFailure = invoke(scope, 'Record failure', functions.recordFailure, {
    resultPath: JsonPath.DISCARD,
  })
    // The collector reports a company that has no outcome as failed.
    .addCatch(done, { resultPath: JsonPath.DISCARD })
    .next(done);
  const score = invoke(scope, 'Score company', functions.scoreCompany, { resultPath: JsonPath.DISCARD })
    .addCatch(recordFailure, { resultPath: '$.error' })
    .next(done);

  const collect = invoke(scope, 'Collect', functions.collect);
  const eachCompany = fanOut(scope, 'Each company', {
    itemsPath: '$.companies',
    itemSelector: { run: JsonPath.objectAt('$.run'), company: JsonPath.stringAt('$$.Map.Item.Value') },
    maxConcurrency: concurrency,
    each: score,
    report: collect,
  });

  return discover.next(eachCompany).next(verdict(scope, 'CompaniesFailed'));
}
