import { z } from 'zod';
import { forget } from '../../upkeep/removal/forget.js';
import { counted } from '../../wording.js';
import { defineCommand, withoutRepeats } from '../command.js';
import { EXIT } from '../exit-status.js';
import { assertRightPlaces } from '../local/right-places.js';
import { headedList, NOTHING_CHANGED } from '../output/lists.js';
import { expiringCopies, openPlaces, REMOVAL_FLAGS } from '../removal-places.js';

const EXAMPLES = [
  'hubscore forget --company xs22xw4aw73q --lake lake --out results --site site',
  'hubscore forget --company xs22xw4aw73q --env prod --yes',
];

const defined = defineCommand(z.object(REMOVAL_FLAGS), EXAMPLES, async (_args, flags, terminal) => {
  const { company, yes } = flags;
  const places = await openPlaces(flags);
  const elsewhere = await assertRightPlaces(places, false);
  const forgotten = await forget(places, yes);
  const { lake_files, glue_tables, result_files, reports, pages } = forgotten;
  const left = [
    'Its rows in the companies, accounts and exceptions files. With its row in the first, the next fetch brings it back',
    ...forgotten.left,
    ...elsewhere,
    ...(places.site ? [] : ['Its page and its line in the index, if you have a site: give --site']),
    ...(places.mysql ? [] : ['Its rows in MySQL, if you load any: give --mysql']),
    ...(places.deployed ? ['Its id in the setting historyCompanies, if that lists it'] : []),
    ...expiringCopies(places, company),
    "Logs, backups, the digests that were sent, its webhooks' URLs, and the role in its own account",
  ];
  const isAny = lake_files + glue_tables.length + result_files + reports + pages.length > 0;
  terminal.result({ version: 1, company_id: company, is_done: yes, ...forgotten, left }, () => [
    headedList(yes ? `Removed of ${company}:` : `This would remove of ${company}:`, [
      places.lake && `${counted(lake_files, 'file')} in ${places.lake.url('')}`,
      glue_tables.length > 0 && `${counted(glue_tables.length, 'table')} in Glue`,
      `${counted(result_files, 'file')} in ${places.out.url('')}`,
      `Its lines in ${counted(reports, 'report')}`,
      ...pages.map((url) => `The page ${url}`),
      places.site && 'Any line of it in the index',
      places.mysql && 'Any rows of it in MySQL',
    ]),
    headedList('Left for you:', left),
    yes ? '' : NOTHING_CHANGED,
  ]);
  if (!isAny)
    terminal.warn(
      `Nothing of ${company} was found. Unless it was forgotten before, check the id and the locations`,
    );
  return EXIT.success;
});

export const command = withoutRepeats(defined);
