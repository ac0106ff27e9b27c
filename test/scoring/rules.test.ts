import { describe, expect, test } from '@jest/globals';
import { scoringQuery } from '../../lib/scoring/query.js';
import { RULE_SETS } from '../../lib/scoring/rules.js';
import { findBronze } from '../../lib/scoring/source-tables.js';
import { folder } from '../support/files.js';
import { COMPANY, finding } from '../support/findings.js';
import { localEngine, spillingEngine, writeBronze } from '../support/lake.js';
import { describeRules } from './rule-suite.js';

describeRules(localEngine, 40);

test('without resources, the query names none of their columns in bronze', async () => {
  const lake = folder();
  await writeBronze(lake, COMPANY, [finding(), finding({ format: 'ocsf' })]);
  const engine = await localEngine(lake);
  const input = { bronze: await findBronze(engine, COMPANY), controls: undefined, rules: RULE_SETS.aws };
  const columnsRead = (resources: boolean) =>
    new Set(
      scoringQuery({ ...input, resources }, engine.dialect).select.match(
        /"(title|AwsAccountName|account"."name|resources)"/gi,
      ),
    );
  expect([columnsRead(true).size, columnsRead(false).size]).toEqual([6, 0]);
});

describe('for tables that exceed memory', () => describeRules(spillingEngine, 12));
