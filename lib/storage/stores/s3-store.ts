import { Readable } from 'node:stream';
import {
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  type ListObjectsV2CommandOutput,
  ListObjectVersionsCommand,
  type ListObjectVersionsOutput,
  type ObjectIdentifier,
  paginateListObjectsV2,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { awsFailure, callAws, httpStatusOf, streamingSettings } from '../../aws.js';
import { NotFoundError, UsageError } from '../../errors.js';
import { type InputFile, storedFile } from '../input-file.js';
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

const KEYS_PER_DELETE = 1000;
const MOST_UPLOAD_PARTS = 10_000;
const UPLOAD_PART_BYTES = 8 * 1024 * 1024;
const STALL_LIMIT_MS = 60_000;

export function createS3Client(region?: string, stallLimitMs = STALL_LIMIT_MS): S3Client {
  const hasOwnEndpoint = Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL);
  return new S3Client({
    ...streamingSettings(stallLimitMs),
    region,
    followRegionRedirects: true,
    forcePathStyle: hasOwnEndpoint,
  });
}

export function parseS3Url(url: string): { bucket: string; key: string } {
  const [, bucket, key = ''] = /^s3:\/\/([^/]+)(?:\/(.*))?$/is.exec(url) ?? [];
  if (bucket === undefined) throw new UsageError(`"${url}" is not of the form s3://bucket/prefix`);
  return { bucket, key };
}

export class S3Store implements ObjectStore {
  readonly isLocal = false;
  private readonly bucket: string;
  private readonly root: string;

  /** `url` is `s3://bucket` or `s3://bucket/prefix`. */
  constructor(
    url: string,
    private readonly client: S3Client = createS3Client(),
  ) {
    const { bucket, key } = parseS3Url(url);
    this.bucket = bucket;
    this.root = key === '' || key.endsWith('/') ? key : `${key}/`;
  }

  url(key: string): string {
    return `s3://${this.bucket}/${this.root}${key}`;
  }

  async list(prefix: string): Promise<ObjectInfo[]> {
    return (await this.listPages(prefix))
      .flatMap((page) => page.Contents ?? [])
      .filter(({ Key = '' }) => !Key.endsWith('/')) // The console's "Create folder" leaves such keys.
      .map(({ Key = '', Size, LastModified, ETag }) =>
        describeObject(Key.slice(this.root.length), Size, LastModified, ETag),
      );
  }

  async folders(prefix: string): Promise<string[]> {
    return (await this.listPages(prefix, '/'))
      .flatMap((page) => page.CommonPrefixes ?? [])
      .map(({ Prefix = '' }) => Prefix.slice(this.root.length + prefix.length, -1));
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    try {
      const head = await this.client.send(new HeadObjectCommand(this.address(key)));
      return describeObject(key, head.ContentLength, head.LastModified, head.ETag);
    } catch (error) {
      if (httpStatusOf(error) === 404) return undefined;
      throw awsFailure(`read ${this.url(key)}`, error);
    }
  }

  async *read(key: string, { range }: ReadOptions = {}): Bytes {
    if (range?.length === 0) return;
    const Range = range && `bytes=${range.offset}-${range.offset + range.length - 1}`;
    try {
      const { Body } = await this.client.send(new GetObjectCommand({ ...this.address(key), Range }));
      if (!(Body instanceof Readable)) throw new Error('the answer has no body');
      yield* Body;
    } catch (error) {
      const failure = awsFailure(`read ${this.url(key)}`, error);
      throw httpStatusOf(error) === 404 ? new NotFoundError(failure.message, { cause: error }) : failure;
    }
  }

  async write(
    key: string,
    body: Body,
    { size = 0, contentType: ContentType }: WriteOptions = {},
  ): Promise<void> {
    await callAws(`write ${this.url(key)}`, async () => {
      if (typeof body === 'string' || body instanceof Uint8Array) {
        return this.client.send(
          new PutObjectCommand({ ...this.address(key), ContentType, Body: Buffer.from(body) }),
        );
      }
      return new Upload({
        client: this.client,
        params: { ...this.address(key), ContentType, Body: Readable.from(body, { objectMode: false }) },
        partSize: Math.max(UPLOAD_PART_BYTES, Math.ceil(size / MOST_UPLOAD_PARTS)),
      }).done();
    });
  }

  prepare(key: string, body: Body): Promise<PreparedWrite> {
    return deferredWrite(this, key, body);
  }

  remove(keys: readonly string[]): Promise<void> {
    return this.deleteObjects(keys.map((key) => ({ Key: this.root + key })));
  }

  async purge(prefix: string): Promise<void> {
    const old: ObjectIdentifier[] = [];
    const markers: ObjectIdentifier[] = [];
    let page: ListObjectVersionsOutput | undefined;
    do {
      const command = new ListObjectVersionsCommand({
        Bucket: this.bucket,
        Prefix: this.root + prefix,
        KeyMarker: page?.NextKeyMarker,
        VersionIdMarker: page?.NextVersionIdMarker,
      });
      page = await callAws(`list the versions of ${this.url(prefix)}`, () => this.client.send(command));
      for (const { Key, VersionId, IsLatest } of page.Versions ?? [])
        if (IsLatest === false) old.push({ Key, VersionId });
      for (const { Key, VersionId } of page.DeleteMarkers ?? []) markers.push({ Key, VersionId });
    } while (page.IsTruncated);
    // Without its marker, an object's last version would be back.
    await this.deleteObjects(old);
    await this.deleteObjects(markers);
  }

  private async deleteObjects(all: readonly ObjectIdentifier[]): Promise<void> {
    for (let start = 0; start < all.length; start += KEYS_PER_DELETE) {
      const Objects = all.slice(start, start + KEYS_PER_DELETE);
      const command = new DeleteObjectsCommand({ Bucket: this.bucket, Delete: { Objects, Quiet: true } });
      const { Errors } = await callAws(`delete from ${this.url('')}`, () => this.client.send(command));
      // The call as a whole succeeds even when single keys do not.
      const refused = Errors?.[0];
      if (refused) {
        const cause = { name: refused.Code, message: refused.Message };
        throw awsFailure(`delete s3://${this.bucket}/${refused.Key ?? ''}`, cause);
      }
    }
  }

  private address(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: this.root + key };
  }

  private listPages(prefix: string, Delimiter?: string): Promise<ListObjectsV2CommandOutput[]> {
    return callAws(`list ${this.url(prefix)}`, async () => {
      const request = { Bucket: this.bucket, Prefix: this.root + prefix, Delimiter };
      const pages: ListObjectsV2CommandOutput[] = [];
      for await (const page of paginateListObjectsV2({ client: this.client }, request)) pages.push(page);
      return pages;
    });
  }
}

function describeObject(key: string, size = 0, modified: Date = new Date(0), etag = ''): ObjectInfo {
  return { key, size, modified, version: etag.replaceAll('"', '') };
}

/** The object at `s3://bucket/key`, if there is one. */
export async function findS3File(url: string, client: S3Client): Promise<InputFile | undefined> {
  const { bucket, key } = parseS3Url(url);
  const store = new S3Store(`s3://${bucket}`, client);
  const object = await store.stat(key);
  return object && storedFile(store, object, true);
}
