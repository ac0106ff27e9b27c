import { createS3Client, S3Store } from '../storage/stores/s3-store.js';

/** One client for all invocations, so that its connections are reused. */
export const s3 = createS3Client();

export function s3Store(url: string): S3Store {
  return new S3Store(url, s3);
}
