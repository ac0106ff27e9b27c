import { Readable } from 'node:stream';
import { DefaultAzureCredential } from '@azure/identity';
import { type BlobProperties, ContainerClient } from '@azure/storage-blob';
import {
  HubscoreError,
  messageOf,
  NotFoundError,
  propertyOf,
  ServiceError,
  UsageError,
} from '../../errors.js';
import { bytesOf } from '../content/streams.js';
import { withoutSecrets } from '../hide-secrets.js';
import {
  type Body,
  type Bytes,
  deferredWrite,
  type ObjectInfo,
  type ObjectStore,
  type PreparedWrite,
  type ReadOptions,
  type WriteOptions,
} from '../object-store.js';
import { upload } from './azure-upload.js';
import type { AzureAddress } from './azure-url.js';

/** Azure Blob Storage and Data Lake Storage. */
export class AzureStore implements ObjectStore {
  readonly isLocal = false;
  private readonly container: ContainerClient;
  private readonly root: string;
  private readonly sas: string | undefined;

  constructor(private readonly address: AzureAddress) {
    const { containerUrl, path, isAzureHost } = address;
    this.root = path === '' || path.endsWith('/') ? path : `${path}/`;
    this.sas = address.sas ?? process.env.AZURE_STORAGE_SAS_TOKEN?.replace(/^\?/, '');
    if (!this.sas && !isAzureHost)
      throw new UsageError(`${containerUrl} is not an Azure host, so it needs a SAS`);
    this.container = this.sas
      ? new ContainerClient(`${containerUrl}?${this.sas}`)
      : new ContainerClient(containerUrl, new DefaultAzureCredential());
  }

  url(key: string): string {
    return `${this.address.containerUrl}/${this.root}${key}`;
  }

  list(prefix: string): Promise<ObjectInfo[]> {
    return this.attempt('list', prefix, async () => {
      const objects: ObjectInfo[] = [];
      for await (const blob of this.container.listBlobsFlat({
        prefix: this.root + prefix,
        includeMetadata: true,
      })) {
        if (!isFolder(blob.metadata))
          objects.push(describeBlob(blob.name.slice(this.root.length), blob.properties));
      }
      return objects;
    });
  }

  folders(prefix: string): Promise<string[]> {
    return this.attempt('list', prefix, async () => {
      const names: string[] = [];
      for await (const item of this.container.listBlobsByHierarchy('/', { prefix: this.root + prefix })) {
        if (item.kind === 'prefix') names.push(item.name.slice(this.root.length + prefix.length, -1));
      }
      return names;
    });
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    try {
      const properties = await this.container.getBlobClient(this.root + key).getProperties();
      return isFolder(properties.metadata) ? undefined : describeBlob(key, properties);
    } catch (error) {
      if (propertyOf(error, 'statusCode') === 404) return undefined;
      throw this.failure('read', key, error);
    }
  }

  async *read(key: string, { range }: ReadOptions = {}): Bytes {
    if (range?.length === 0) return;
    try {
      const blob = await this.container.getBlobClient(this.root + key).download(range?.offset, range?.length);
      if (!(blob.readableStreamBody instanceof Readable)) throw new Error('the answer has no body');
      yield* blob.readableStreamBody;
    } catch (error) {
      throw this.failure('read', key, error);
    }
  }

  async write(key: string, body: Body, { size }: WriteOptions = {}): Promise<void> {
    const bytes = typeof body === 'string' || body instanceof Uint8Array ? bytesOf(Buffer.from(body)) : body;
    await this.attempt('write', key, () =>
      upload(this.container.getBlockBlobClient(this.root + key), bytes, size),
    );
  }

  prepare(key: string, body: Body): Promise<PreparedWrite> {
    return deferredWrite(this, key, body);
  }

  async remove(keys: readonly string[]): Promise<void> {
    for (const key of keys) {
      await this.attempt('delete', key, () => this.container.getBlobClient(this.root + key).deleteIfExists());
    }
  }

  /** Versions and soft-deleted blobs go only by the account's own retention. */
  purge(): Promise<void> {
    return Promise.resolve();
  }

  private async attempt<T>(verb: string, key: string, action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      throw this.failure(verb, key, error);
    }
  }

  /** The SDK's error is not kept as the cause, because it holds the request and with it the SAS. */
  private failure(verb: string, key: string, error: unknown): HubscoreError {
    if (error instanceof HubscoreError) return error;
    const cause = propertyOf(error, 'statusCode') === 403 ? this.denial() : messageOf(error);
    const Failure = verb === 'read' && propertyOf(error, 'statusCode') === 404 ? NotFoundError : ServiceError;
    return new Failure(`Cannot ${verb} ${this.url(key)}: ${withoutSecrets(cause)}`);
  }

  private denial(): string {
    if (!this.sas) return 'access denied; your Azure identity needs a Storage Blob Data role';
    const fields = new URLSearchParams(this.sas);
    if (Date.parse(fields.get('se') ?? '') < Date.now()) return 'access denied; the SAS has expired';
    return `access denied; the SAS is not valid for this, and its permissions are "${fields.get('sp') ?? ''}"`;
  }
}

/** With a hierarchical namespace, folders are listed as empty blobs. */
function isFolder(metadata: Record<string, string> | undefined): boolean {
  return metadata?.hdi_isfolder === 'true';
}

function describeBlob(
  key: string,
  {
    contentLength = 0,
    lastModified = new Date(0),
    etag = '',
  }: Partial<Pick<BlobProperties, 'contentLength' | 'lastModified' | 'etag'>>,
): ObjectInfo {
  return { key, size: contentLength, modified: lastModified, version: etag.replaceAll('"', '') };
}
