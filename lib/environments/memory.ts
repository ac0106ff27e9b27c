import { z } from 'zod';

const megabytes = (usual: number): z.ZodDefault<z.ZodInt> => z.int().min(128).max(10_240).default(usual);

/** Each function's memory. A delivery's function has the delivery's name. */
export const memorySchema = z
  .strictObject({
    discover: megabytes(512),
    score: megabytes(512),
    recordFailure: megabytes(512),
    collect: megabytes(512),
    page: megabytes(2048),
    index: megabytes(2048),
    digest: megabytes(1024),
    mysql: megabytes(1024),
    event: megabytes(512),
    portal: megabytes(512),
    planFetch: megabytes(512),
    fetch: megabytes(512),
    reportFetch: megabytes(512),
    ingest: megabytes(2048),
    findLogs: megabytes(1024),
    convertLogs: megabytes(2048),
    reportLogs: megabytes(512),
  })
  .prefault({});
export type Memory = z.output<typeof memorySchema>;
