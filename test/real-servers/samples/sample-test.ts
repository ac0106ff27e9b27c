import { test } from '@jest/globals';
import { HAS_SAMPLES } from './folder.js';

/** Not in folder.ts, because run.ts imports that outside Jest. */
export const sampleTest = HAS_SAMPLES ? test : test.skip;
