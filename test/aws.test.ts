import { expect, test } from '@jest/globals';
import { isThrottling } from '../lib/aws.js';

test.each([
  ['HIVE_S3_THROTTLING: S3 throttling', true],
  ['ThrottlingException', true],
  ['RATE EXCEEDED', true],
  ['Please slow down', true],
  ['HIVE_BAD_DATA', false],
])('%s is throttling: %s', (message, expected) => expect(isThrottling(message)).toBe(expected));
