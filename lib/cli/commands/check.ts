import { z } from 'zod';
import { systemClock } from '../../days.js';
import { parseEnvironment } from '../../environments/config.js';
import { ENVIRONMENTS } from '../../environments/environments.js';
import { needsOf } from '../../environments/needs.js';
import { check } from '../../upkeep/check/check.js';
import type { CheckLine } from '../../upkeep/check/lines.js';
import { printable } from '../../wording.js';
import { defineCommand } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { COMPANY_OR_ALL, DEPLOYMENT_FLAGS } from '../shared-flags.js';

const RESULTS = ['passed', 'failed', 'not checked'] as const;
const RESULT_WIDTH = 13;
const CHECK_WIDTH = 24;

const FLAGS = z.object({ ...DEPLOYMENT_FLAGS, company: COMPANY_OR_ALL });

const EXAMPLES = ['hubscore check --env prod', 'hubscore check --env prod --company xs22xw4aw73q'];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const configured = ENVIRONMENTS.find(({ name }) => name === flags.env);
  const environment = configured && parseEnvironment(configured);
  const lines: CheckLine[] = [];
  await check({
    environment: flags.env,
    region: flags.region ?? environment?.region,
    settings: environment && { ...environment, needs: needsOf(environment) },
    only: flags.company,
    now: systemClock(),
    tell(line) {
      lines.push(line);
      if (terminal.format !== 'json') terminal.result(line, () => [lineText(line)]);
    },
    onWait: (seconds) => terminal.progress(() => `The trial has run for ${seconds} s`),
  });
  const withResult = (wanted: CheckLine['result']): CheckLine[] =>
    lines.filter(({ result }) => result === wanted);
  terminal.result({ version: 1, environment: flags.env, checks: lines }, () => [
    `\n${RESULTS.map((result) => `${withResult(result).length} ${result}`).join(', ')}`,
  ]);
  return exitStatus(withResult('failed'));
});

function lineText({ result, check, detail, advice }: CheckLine): string {
  const first = `${result.padEnd(RESULT_WIDTH)}${check.padEnd(CHECK_WIDTH)}  ${detail}`;
  return [first, ...(advice === null ? [] : [`${' '.repeat(RESULT_WIDTH)}→ ${advice}`])]
    .map(printable)
    .join('\n');
}
