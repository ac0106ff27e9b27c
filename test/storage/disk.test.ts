import { expect, test } from '@jest/globals';
import { disk } from '../../lib/storage/stores/disk.js';
import { folder } from '../support/files.js';

test('an endless row of quick calls lets a timer run', async () => {
  const path = folder();
  let hasRun = false;
  setTimeout(() => (hasRun = true), 1);
  for (let calls = 0; !hasRun && calls < 1_000_000; calls++) await disk.stat(path);
  expect(hasRun).toBe(true);
});
