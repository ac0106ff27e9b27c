import { describe } from '@jest/globals';
import type { QueryEngine } from '../../lib/engine/query-engine.js';
import { localEngine } from '../support/lake.js';
import { describeRules } from './rule-suite.js';

describeRules(localEngine, 40);

describe('for tables that exceed memory', () => {
  describeRules(async (lake) => {
    const engine: QueryEngine = await localEngine(lake);
    const findTable = engine.findTable.bind(engine);
    engine.findTable = async (...args) => {
      const table = await findTable(...args);
      return table && { ...table, exceedsMemory: true };
    };
    return engine;
  }, 12);
});
