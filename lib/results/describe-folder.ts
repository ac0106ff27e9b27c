import { BRONZE_NAMES, FORMATS } from '../findings/tables/bronze.js';
import type { ObjectStore } from '../storage/object-store.js';
import { shortList } from '../wording.js';
import { listPublishedCompanies } from './days/list.js';
import { RECORDS_FOLDER } from './days/record.js';

const MOST_FOLDERS_TRIED = 50;

/** What a store holds, for a user who expected other results there. */
export async function describeFolder(store: ObjectStore): Promise<string> {
  const folders = await store.folders('');
  const companies = await listPublishedCompanies(store);
  const [company] = companies;
  if (company !== undefined) {
    const tables = await store.folders(`${company}/`);
    return FORMATS.some((format) => tables.includes(BRONZE_NAMES[format]))
      ? `It is a lake, with findings of ${shortList(companies)}; hubscore run makes results of those`
      : `It has folders for ${shortList(companies)}`;
  }
  for (const folder of folders.slice(0, MOST_FOLDERS_TRIED)) {
    const inside = await store.folders(`${folder}/`);
    if (inside.includes(RECORDS_FOLDER.slice(0, -1))) return `There are results in ${store.url(folder)}`;
  }
  if (folders.includes('aws')) return "It is one company's folder; give the folder above it";
  return folders.length === 0 ? 'It has no folders' : `Its folders are ${shortList(folders)}`;
}
