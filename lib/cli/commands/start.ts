import { z } from 'zod';
import { ENVIRONMENTS } from '../../environments/environments.js';
import { companyChoiceSchema } from '../../findings/company-id.js';
import { daySchema } from '../../validation.js';
import { DeployedWorkflow } from '../../workflow/state-machine/deployed-workflow.js';
import { defineAction, exitStatus } from '../command.js';
import { reportText, showProblems } from '../output/report.js';
import { regionSchema } from '../shared-flags.js';

const optionsSchema = z.object({
  env: z.string(),
  company: companyChoiceSchema,
  date: daySchema.optional(),
  region: regionSchema.optional(),
});

export const action = defineAction(optionsSchema, async (_args, { env, company, date, region }, terminal) => {
  const configured = ENVIRONMENTS.find(({ name }) => name === env);
  const workflow = new DeployedWorkflow(env, {
    region: region ?? configured?.region,
    account: configured?.account,
  });
  const execution = await workflow.start({ COMPANY_INDEX_ID: company, JOB_DATE: date });
  terminal.note(`Started ${execution}. It goes on if you stop following it.`);
  const { report, url } = await workflow.follow(execution, (seconds) => {
    terminal.progress(() => `Running for ${seconds} s`);
  });
  terminal.result(report, () => [reportText(report), `Report: ${url}`]);
  showProblems([report], terminal);
  return exitStatus(report.failed);
});
