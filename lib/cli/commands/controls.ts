import { z } from 'zod';
import { UsageError } from '../../errors.js';
import { readControlsFiles } from '../../findings/reading/controls-file.js';
import { SecurityHub } from '../../findings/security-hub.js';
import { saveControls } from '../../findings/tables/controls-table.js';
import { counted } from '../../plurals.js';
import { defineAction, EXIT } from '../command.js';
import { openInputs, openLake } from '../locations.js';
import { hubOptionsSchema } from '../shared-flags.js';

const optionsSchema = hubOptionsSchema.extend({ lake: z.string(), controls: z.string().optional() });

export const action = defineAction(optionsSchema, async (_args, options, terminal) => {
  const [region, ...others] = options.region ?? [];
  if (others.length > 0)
    throw new UsageError('--region: give one, since every region lists the same controls');
  const lake = await openLake(options.lake);
  const controls =
    options.controls === undefined
      ? await new SecurityHub(region, options.roleArn).controls()
      : await readControlsFiles(await openInputs([options.controls]));
  const written = await saveControls(lake, controls);
  terminal.result({ controls: controls.length, written }, () => [
    `Stored ${counted(controls.length, 'control')} in ${written}`,
  ]);
  return EXIT.success;
});
