import { gzipSync } from 'node:zlib';
import { z } from 'zod';
import type { CompanyId } from '../../companies/company-id.js';
import { HubscoreError, orError } from '../../errors.js';
import { parseJson } from '../../storage/content/json.js';
import { gunzip } from '../../storage/content/streams.js';
import type { ObjectStore } from '../../storage/object-store.js';

export const INDEX_FOLDER = '_index/';

export interface IndexOwner {
  readonly store: ObjectStore;
  readonly company: CompanyId;
}

function indexFolder(company: string): string {
  return `${INDEX_FOLDER}${company}/`;
}

/**
 * One of the files of a company's index. Each holds only what its days can tell again, and says which days it was made
 * from. So writers need no lock, and a file that cannot be read or written is no error. Gzip's checksum shows any damage.
 */
export class IndexFile<Content> {
  constructor(
    private readonly name: string,
    private readonly schema: z.ZodType<Content>,
  ) {}

  /** Undefined if it is missing, unreadable, damaged, of another version or another company's. */
  async read({ store, company }: IndexOwner): Promise<Content | undefined> {
    const key = this.keyOf(company);
    const schema = z.object({ version: z.literal(1), company_id: z.literal(company), content: this.schema });
    const url = store.url(key);
    const file = await orError(parseJson(gunzip(store.read(key), url), url, schema), HubscoreError);
    return file instanceof HubscoreError ? undefined : file.content;
  }

  /** Returns a warning if it could not. */
  async write({ store, company }: IndexOwner, content: Content): Promise<string[]> {
    const bytes = gzipSync(JSON.stringify({ version: 1, company_id: company, content }));
    const error = await orError(store.write(this.keyOf(company), bytes), HubscoreError);
    return error ? [`${error.message}. Without its index, a company's runs are slower`] : [];
  }

  private keyOf(company: CompanyId): string {
    return `${indexFolder(company)}${this.name}.json.gz`;
  }
}

export async function removeIndex({ store, company }: IndexOwner): Promise<void> {
  await store.remove((await store.list(indexFolder(company))).map(({ key }) => key));
}
