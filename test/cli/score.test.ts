import { describe, expect, test } from '@jest/globals';
import { cli, cliJson, startCli } from '../support/cli.js';
import { folderStore, keysOf } from '../support/files.js';
import { ACCOUNT, asff } from '../support/findings.js';
import { cut, FINDINGS, good, other } from './inputs.js';

describe('score', () => {
  test('prints a table, says what it read, and with --out writes the files and a page', async () => {
    const out = folderStore();
    const { stdout, stderr } = await cli('score', good, '--out', out.root);
    expect(stdout).toMatch(new RegExp(`${ACCOUNT} +50.0% +1 +2`));
    expect(stderr).toContain('Read 3 findings in 1 file');
    expect(await keysOf(out)).toEqual(
      expect.arrayContaining(['localaccount/index.html', expect.stringMatching(/control_status.*_SUCCESS/)]),
    );
  });

  test('reads standard input', async () => {
    const { stdout } = await startCli(['score', '-', '--format', 'json'], { stdin: FINDINGS }).done;
    expect(JSON.parse(stdout)).toEqual(await cliJson('score', good));
  });

  test('prints no score if any file is broken, or if nothing can be scored', async () => {
    expect(await cli('score', good, cut)).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^error: .*cut.json, line 1, column \d+: the JSON is cut off\n$/),
    });
    expect(await cli('score', other)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('1 of another product (GuardDuty)'),
    });
  });
});

test("a finding's text cannot drive the terminal", async () => {
  const { stdout } = await startCli(['score', '-'], {
    stdin: JSON.stringify(asff({ region: 'x\u001b[2J\ny' })),
  }).done;
  expect(stdout).toContain('x\\x1b[2J\\x0ay');
});
