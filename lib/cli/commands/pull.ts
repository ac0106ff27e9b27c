import { z } from 'zod';
import { systemClock } from '../../days.js';
import { securityHubs } from '../../findings/security-hub.js';
import { defineCommand } from '../command.js';
import { ingestAll } from '../ingesting.js';
import { openLake } from '../locations.js';
import { ANY_LAKE, COMPANY, HUB_FLAGS } from '../shared-flags.js';

const FLAGS = z.object({ lake: ANY_LAKE, company: COMPANY, ...HUB_FLAGS });

const EXAMPLES = ['hubscore pull --lake lake --company xs22xw4aw73q --region us-east-1,eu-west-1'];

export const command = defineCommand(
  FLAGS,
  EXAMPLES,
  async (_args, { lake, company, region, roleArn }, terminal) => {
    // Archived findings too: under the aws rules they retire the versions that earlier pulls stored.
    const sources = securityHubs(region, roleArn).map((hub) => hub.controlFindings('all'));
    return ingestAll(sources, { company, time: systemClock() }, await openLake(lake, terminal), terminal);
  },
);
