import { z } from 'zod';
import { systemClock } from '../../days.js';
import { companyIdSchema } from '../../findings/company-id.js';
import { securityHubs } from '../../findings/security-hub.js';
import { defineAction } from '../command.js';
import { ingestAll } from '../ingesting.js';
import { openLake } from '../locations.js';
import { hubOptionsSchema } from '../shared-flags.js';

const optionsSchema = hubOptionsSchema.extend({ lake: z.string(), company: companyIdSchema });

export const action = defineAction(
  optionsSchema,
  async (_args, { lake, company, region, roleArn }, terminal) => {
    // Archived findings too: under the aws rules they retire the versions that earlier pulls stored.
    const sources = securityHubs(region, roleArn).map((hub) => hub.controlFindings('all'));
    return ingestAll(sources, { company, time: systemClock() }, await openLake(lake), terminal);
  },
);
