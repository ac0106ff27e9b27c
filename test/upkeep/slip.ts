import { addDays } from '../../lib/days.js';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import type { Places } from '../../lib/upkeep/removal/places.js';
import { cliJson } from '../support/cli.js';
import { type Fault, faultyStore } from '../support/faults.js';
import { copyOf, folder, folderStore, keysOf, snapshot } from '../support/files.js';
import { asff, COMPANY, ocsf, type TestFinding } from '../support/findings.js';
import { NO_SERVER } from '../support/mysql.js';
import { dayAt, failing } from '../support/published.js';

export const OTHER = 'other0000001';
export const THEIRS = '002222222222';
export const SECRET = 'arn:their-secret-database';

export const exportOf = (offset: number, findings: Partial<TestFinding>[]) => {
  const modified = `${addDays(dayAt(offset), -1)}T10:00:00Z`;
  const records = findings.map((each) =>
    (each.format === 'ocsf' ? ocsf : asff)({ modified, id: `${each.resource}`, ...each }),
  );
  return `${folder({ 'export.json': JSON.stringify(records) })}/export.json`;
};
export const own = (offset: number) => [
  { resource: 'fine' },
  failing(`mine-${Math.min(offset, 2)}`, { control: 'S3.1' }),
];
export const theirs: Partial<TestFinding>[] = [
  failing(SECRET, { account: THEIRS, name: 'Their prod' }),
  { resource: 'ok', account: THEIRS, format: 'ocsf', region: 'eu-west-1' },
];

export const ingestFor = (lake: string, company: string, offset: number, ...files: string[]) =>
  cliJson(
    'ingest',
    ...files,
    '--lake',
    lake,
    '--company',
    company,
    '--processed-at',
    `${addDays(dayAt(offset), -1)}T12:00:00Z`,
  );

export interface World {
  lake: FolderStore;
  out: FolderStore;
  site: FolderStore;
}
export const flagsOf = ({ lake, out, site }: World) => [
  '--lake',
  lake.root,
  '--out',
  out.root,
  '--site',
  site.root,
];

/** The three folders under one, so that the lake's paths to the results hold in a copy. */
const worldIn = (root: string): World => ({
  lake: new FolderStore(`${root}/lake`),
  out: new FolderStore(`${root}/out`),
  site: new FolderStore(`${root}/site`),
});
export const copyWorld = ({ lake }: World) => worldIn(copyOf(lake.url('').replace(/\/lake\/?$/, '')));

export const storesOf = ({ lake, out, site }: World) => [lake, out, site];
export const everything = (world: World) => Promise.all(storesOf(world).map(snapshot));
/** The other company's files, with their sizes and times. In a copy of a world its index is behind, and is made again. */
export const othersFiles = (world: World) =>
  Promise.all(
    storesOf(world).map(async (store) =>
      (await store.list('')).filter(({ key }) => key.includes(OTHER) && !key.startsWith('_index/')),
    ),
  );

/** The world as a removal is handed it. `calls` counts what all three stores are asked. */
export function placesOf(world: World, fault?: Fault) {
  const calls = { calls: 0, changes: [] as number[] };
  const [lake, out, site] = storesOf(world).map((store) => faultyStore(store, fault, calls).store);
  return { places: { company: COMPANY, lake, out, site, mysql: NO_SERVER, today: dayAt(3) }, calls };
}

/** Runs a removal, killed at that call if one is given. Returns the numbers of its calls that change anything. */
export async function attempt(world: World, remove: (places: Places) => Promise<unknown>, killedAt?: number) {
  const { places, calls } = placesOf(
    world,
    killedAt === undefined ? undefined : { call: killedAt, when: 'killed' },
  );
  await (killedAt === undefined ? remove(places) : remove(places).catch(() => undefined));
  await world.out.remove(await keysOf(world.out, '_locks/')); // As when its process has ended.
  return calls.changes;
}

const names = `${folder({ 'c.csv': `company_id,name,language\n${COMPANY},港銀行,ja\n${OTHER},Other,` })}/c.csv`;
export const SETTINGS = [
  '--rules',
  'aws',
  '--stale-hours',
  '99',
  '--deadlines',
  'high=1',
  '--companies',
  names,
];

/** Two companies' days from these exports, by day, each scored the day after it came. A list is ingested in one command. */
export async function worldOf(exports: (string | string[])[][], ...flags: string[]) {
  const world = worldIn(folderStore().root);
  await ingestFor(world.lake.root, OTHER, 0, exportOf(0, [{ resource: 'other', account: '999999999999' }]));
  for (const [offset, files] of exports.entries())
    for (const file of files) await ingestFor(world.lake.root, COMPANY, offset, ...[file].flat());
  await cliJson(
    'run',
    ...flagsOf(world),
    ...SETTINGS,
    '--from-date',
    dayAt(0),
    '--to-date',
    dayAt(exports.length - 1),
    ...flags,
  );
  return world;
}
