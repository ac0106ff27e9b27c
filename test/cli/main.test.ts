import { expect, test } from '@jest/globals';
import { COMMANDS, JOBS } from '../../lib/cli/command-list.js';
import { cli } from '../support/cli.js';

test.each([
  ['run --lake . --out o --company PROD123', '--company: "PROD123" is not a company id'],
  ['run --lake . --out o --date 5/1/2026', '--date: "5/1/2026" is not a date'],
  ['run --lake . --out o --from-date 2026-01-02', 'both --from-date and --to-date'],
  ['run --lake no-such-lake --out o', '--lake no-such-lake does not exist'],
  ['run --lake .', "required option '--out <dir>'"],
  ['query --lake . --memory lots 1', '--memory: write a size such as'],
  ['run --lake . --out o --window-days 91', '--window-days: give 1 to 90 days'],
  ['run --lake . --out o --window-days 1.5', '--window-days: give a whole number'],
  ['run --lake . --out=', 'A location is empty'],
  ['ingest  --lake o --company xs22xw4aw73q', 'A location is empty'],
  ['run --lake . --out --no-tables', 'A location is missing before --no-tables'],
  ['run --lake . --out o --deadlines 7,30', '--deadlines: give four whole numbers'],
  ['run --lake . --out o --deadlines urgent=1', '--deadlines: give four whole numbers'],
  ['run --lake . --out o --deadlines low=1,low=2', '--deadlines: give four whole numbers'],
  ['dashboard --from . --out o --companies docs', 'docs is a folder'],
  ['diff --from . --company xs22xw4aw73q --format csv', 'Allowed choices are table, json'],
  ['run --lake . --out o --notify', '--notify needs --companies'],
  ['run --lake . --out o --page-url https://example.com/', '--page-url: write it as'],
  ['pull --lake o', 'Give --company, or else --companies'],
  ['scor', 'Did you mean score?'],
  ['score', 'or else use --live'],
  ['score no-such-file.json', 'no-such-file.json does not exist'],
  [
    'ingest package.json --lake o --company xs22xw4aw73q --processed-at noon',
    '--processed-at: "noon" is not a time',
  ],
  ['load --from . --mysql postgres://u:hunter2@h/d', '--mysql: write it as'],
  ['unzip a b https://127.0.0.1/c?sig=hunter2', 'too many arguments'],
])('"%s" is a wrong call, in one line', async (command, message) => {
  const { status, stdout, stderr } = await cli(...command.split(' '));
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^error: [^\n]*\n$/);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('hunter2');
});

test('the overview fits 80 columns and 24 lines, and has each command under its job', async () => {
  const { status, stdout } = await cli('--help');
  const lines = stdout.trimEnd().split('\n');
  expect([status, lines.filter((line) => line.length > 80)]).toEqual([0, []]);
  expect(lines.length).toBeLessThanOrEqual(24);
  const shown = [...stdout.matchAll(/^(\S.*):\n((?: {2}.*\n)+)/gm)].map(([, heading, rows]) => [
    heading,
    rows.trim().split(/\s{2,}/),
  ]);
  expect(shown).toEqual(
    Object.entries(JOBS).map(([job, heading]) => [
      heading,
      COMMANDS.filter((each) => each.job === job).flatMap(({ name, brief }) => [name, brief]),
    ]),
  );
  expect([(await cli('help')).stdout, (await cli()).stderr]).toEqual([stdout, stdout]);
});

test.each(COMMANDS.map((command) => [command.name, command] as const))(
  '%s has help with its summary, each of its flags, and examples',
  async (name, { summary, load }) => {
    const { options } = (await load()).command;
    const { stdout } = await cli(name, '--help');
    expect(stdout).toContain(`\n${summary}\n`);
    expect(stdout).toContain(`Examples:\n  hubscore ${name}`);
    for (const { flags } of options) expect(stdout).toContain(`\n  ${flags} `);
  },
);
