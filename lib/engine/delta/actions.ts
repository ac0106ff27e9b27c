import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { jsonText } from '../../storage/content/json.js';
import type { InputFile } from '../../storage/input-file.js';
import { describeIssues } from '../../validation.js';
import { allRows, type Row } from '../query-engine.js';

const textMap = z.record(z.string(), z.string().nullish()).nullish();

const deletionVectorSchema = z.object({
  storageType: z.string(),
  pathOrInlineDv: z.string(),
  offset: z.coerce.number().nullish(),
  sizeInBytes: z.coerce.number(),
  cardinality: z.coerce.number(),
});
export type DeletionVector = z.infer<typeof deletionVectorSchema>;

const addSchema = z.object({
  path: z.string(),
  partitionValues: textMap,
  deletionVector: deletionVectorSchema.nullish(),
});
export type AddedFile = z.infer<typeof addSchema>;

const metadataSchema = z.object({
  schemaString: z.string(),
  partitionColumns: z.array(z.string()).nullish(),
  configuration: textMap,
});
export type Metadata = z.infer<typeof metadataSchema>;

const protocolSchema = z.object({
  minReaderVersion: z.number(),
  readerFeatures: z.array(z.string()).nullish(),
});
export type Protocol = z.infer<typeof protocolSchema>;

/** The actions that decide what a reader sees. Each line of a commit, or row of a checkpoint, holds one. */
const actionSchema = z.object({
  add: addSchema.nullish(),
  remove: z.object({ path: z.string() }).nullish(),
  metaData: metadataSchema.nullish(),
  protocol: protocolSchema.nullish(),
  sidecar: z.object({ path: z.string() }).nullish(),
});
export type Action = z.infer<typeof actionSchema>;

/** The actions in a commit, a checkpoint or a sidecar. */
export async function readActions(file: InputFile): Promise<Action[]> {
  const result = file.name.endsWith('.json')
    ? z
        .array(jsonText.pipe(actionSchema))
        .min(1)
        .safeParse((await text(file.read())).split('\n').filter((line) => line.trim() !== ''))
    : z.array(actionSchema).safeParse(await checkpointRows(file));
  if (result.success) return result.data;
  throw new InputError(`${file.name} is damaged: ${describeIssues(result.error).slice(0, 200)}`);
}

async function checkpointRows(file: InputFile): Promise<Row[]> {
  const { parquetRows } = await import('../parquet/read-rows.js');
  return allRows(parquetRows(file, Object.keys(actionSchema.shape)));
}
