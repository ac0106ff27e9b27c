import { z } from 'zod';
import { jsonText } from '../storage/content/json.js';

export interface LandedFile {
  readonly bucket: string;
  readonly key: string;
  /** The event's own time, so that a repeated event writes the same object, on whichever day it comes. */
  readonly time: Date;
}

const recordSchema = z
  .object({
    eventTime: z.coerce.date(),
    s3: z.object({ bucket: z.object({ name: z.string() }), object: z.object({ key: z.string() }) }),
  })
  .transform(({ eventTime, s3 }): LandedFile => ({
    bucket: s3.bucket.name,
    key: decodeURIComponent(s3.object.key.replaceAll('+', ' ')), // S3 encodes keys as a form does.
    time: eventTime,
  }));

const notificationSchema = z.union([
  z.object({ Records: z.array(recordSchema) }).transform(({ Records }) => Records),
  z.object({ Event: z.literal('s3:TestEvent') }).transform((): LandedFile[] => []),
]);

/** The files that a batch of S3 notifications, delivered through SQS, speaks of. */
export const landedFilesSchema = z
  .object({ Records: z.array(z.object({ body: jsonText.pipe(notificationSchema) })) })
  .transform(({ Records }) => Records.flatMap(({ body }) => body).filter(({ key }) => !key.endsWith('/')));
