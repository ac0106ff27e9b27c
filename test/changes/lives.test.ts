import { describe } from '@jest/globals';
import { localEngine, spillingEngine } from '../support/lake.js';
import { describeLives } from './life-suite.js';

describeLives(localEngine, 6);

describe('for tables that exceed memory', () => describeLives(spillingEngine, 1));
