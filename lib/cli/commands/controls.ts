import { z } from 'zod';
import { UsageError } from '../../errors.js';
import { caveatText } from '../../findings/caveats.js';
import { controlsCaveats } from '../../findings/reading/partial-input.js';
import { SecurityHub } from '../../findings/security-hub.js';
import { saveControls, withJapaneseTitles } from '../../findings/tables/controls-table.js';
import { counted } from '../../wording.js';
import { defineCommand, flag } from '../command.js';
import { EXIT } from '../exit-status.js';
import { openLake, readControlsAt } from '../locations.js';
import { ANY_LAKE, HUB_FLAGS } from '../shared-flags.js';

const FLAGS = z.object({
  lake: ANY_LAKE,
  ...HUB_FLAGS,
  controls: flag('<file>', 'take them from this file instead', z.string().optional()),
});

const EXAMPLES = [
  'hubscore controls --lake lake',
  'hubscore controls --lake s3://my-lake --controls controls.csv',
];

export const command = defineCommand(FLAGS, EXAMPLES, async (_args, flags, terminal) => {
  const [region, ...others] = flags.region ?? [];
  if (others.length > 0)
    throw new UsageError('--region: give one, since every region lists the same controls');
  const lake = await openLake(flags.lake, terminal);
  const controls =
    flags.controls === undefined
      ? await withJapaneseTitles(lake.store, await new SecurityHub(region, flags.roleArn).controls())
      : await readControlsAt(flags.controls);
  const written = await saveControls(lake, controls);
  terminal.result({ controls: controls.length, written }, () => [
    `Stored ${counted(controls.length, 'control')} in ${written}`,
  ]);
  for (const caveat of controlsCaveats(controls)) terminal.warn(caveatText(caveat));
  return EXIT.success;
});
