import { InputError, messageOf, ServiceError } from '../../errors.js';
import type { StoredFile } from '../../storage/input-file.js';
import { type DataFile, type FileLayout, partitionValuesIn, type TableFolder } from '../data-files.js';
import type { DeletionVector, Metadata } from './actions.js';
import { readDeletedRows } from './deletion-vector.js';
import { DELTA_LOG, replayLog, type Snapshot } from './log.js';
import { declaredType, type DeltaField, fieldsOf, mapFields, type MappingMode } from './schema.js';

/** Those that are read here, and those that change nothing for a reader of Parquet files. */
const READABLE_FEATURES = [
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
];
const NEWEST_READER_VERSION = 3;
const COPY_ADVICE = 'copy it to a plain table with CREATE TABLE … AS SELECT';

/** How `ingest` names a file. It writes no commit, so the log knows nothing of such a file. */
const INGESTED = /^\w+=[\d-]{10}\/[\da-f]{32}\.parquet$/;

/** The files that a Delta table's log says it has. `files` are all that are in its folder, by their paths in it. */
export async function readDeltaTable(files: ReadonlyMap<string, StoredFile>): Promise<TableFolder> {
  const log = [...files].flatMap(([path, file]) =>
    path.startsWith(DELTA_LOG) ? [[path.slice(DELTA_LOG.length), file] as const] : [],
  );
  const snapshot = await replayLog(new Map(log));
  assertReadable(snapshot);
  const fields = fieldsOf(snapshot.metadata);
  const mode = mappingModeOf(snapshot.metadata);
  const names = new Map(mode && fields.map(({ physicalName, name }) => [physicalName, name]));
  const live = [...snapshot.files].map(([path, { partitionValues, deletionVector }]): DataFile => {
    const file = files.get(path);
    if (file === undefined)
      throw new InputError(`its Delta log names the file ${path}, which is not in its folder`);
    // Delta writes a null partition value as empty text.
    const values = Object.entries(partitionValues ?? {}).map(
      ([key, value]) => [names.get(key) ?? key, value === '' ? null : (value ?? null)] as const,
    );
    const layout = (): Promise<FileLayout> => layoutOf(file, deletionVector, mode && { fields, mode }, files);
    return { ...file, partitionValues: new Map(values), ...((mode ?? deletionVector) && { layout }) };
  });
  const ingested = [...files]
    .filter(([path]) => INGESTED.test(path) && !snapshot.files.has(path) && !snapshot.removed.has(path))
    .map(([path, file]) => ({ ...file, partitionValues: partitionValuesIn(path) }));
  return {
    files: [...live, ...ingested],
    columns: fields.map(({ name, type }) => ({ name, type: declaredType(type) })),
  };
}

function assertReadable({ protocol }: Snapshot): void {
  if (protocol.minReaderVersion > NEWEST_READER_VERSION) {
    throw new InputError(`it needs a Delta reader of version ${protocol.minReaderVersion}; ${COPY_ADVICE}`);
  }
  const feature = protocol.readerFeatures?.find((each) => !READABLE_FEATURES.includes(each));
  if (feature !== undefined)
    throw new InputError(`it uses the Delta feature ${feature}, which is not supported; ${COPY_ADVICE}`);
}

function mappingModeOf({ configuration }: Metadata): MappingMode | undefined {
  const mode = configuration?.['delta.columnMapping.mode']?.toLowerCase() ?? 'none';
  if (mode === 'name' || mode === 'id') return mode;
  if (mode === 'none') return undefined;
  throw new InputError(`it maps its columns by ${mode}, which is not supported; ${COPY_ADVICE}`);
}

async function layoutOf(
  file: StoredFile,
  vector: DeletionVector | null | undefined,
  mapping: { fields: readonly DeltaField[]; mode: MappingMode } | undefined,
  files: ReadonlyMap<string, StoredFile>,
): Promise<FileLayout> {
  const { parquetFooter } = await import('../parquet/read-rows.js');
  const { schema, rowCount } = await parquetFooter(file);
  const fields = mapping && mapFields(mapping.fields, schema, mapping.mode);
  if (fields?.every(({ stored }) => stored === undefined))
    throw new InputError(
      `${file.name} has none of its table's columns, by the ${mapping?.mode ?? ''}s that the Delta log gives them`,
    );
  const deletedRows = vector
    ? await readDeletedRows(vector, rowCount, files).catch((error: unknown) => {
        if (error instanceof ServiceError) throw error;
        throw new InputError(
          `Cannot read the deletion vector of ${file.name}: ${messageOf(error)}. Copy the table again`,
        );
      })
    : undefined;
  return { fields, deletedRows };
}
