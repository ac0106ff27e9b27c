import { expect, test } from '@jest/globals';
import { cli } from '../support/cli.js';
import { folderStore } from '../support/files.js';
import { DATE } from '../support/findings.js';
import { publishDay } from '../support/published.js';

test('load --print-sql refuses gzip, and names the setting', async () => {
  const results = folderStore();
  await publishDay(results, DATE, [{}]);
  expect(await cli('load', '--from', results.root, '--print-sql')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/cannot read gzip.*--compression none/),
  });
});
