import { z } from 'zod';
import { InputError } from '../../errors.js';
import { jsonText } from '../../storage/content/json.js';
import type { StoredFile } from '../../storage/input-file.js';
import { type DataFile, partitionValuesIn, type TableFolder } from '../data-files.js';
import type { ColumnDefinition, DeclaredType, ScalarType } from '../table-definition.js';
import type { Metadata } from './actions.js';
import { DELTA_LOG, replayLog, type Snapshot } from './log.js';

/** Features that change nothing for a reader of whole Parquet files, or whose use is checked for below. */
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
  const live = [...snapshot.files].map(([path, { partitionValues }]): DataFile => {
    const file = files.get(path);
    if (file === undefined)
      throw new InputError(`its Delta log names the file ${path}, which is not in its folder`);
    // Delta writes a null partition value as empty text.
    const values = Object.entries(partitionValues ?? {}).map(
      ([key, value]) => [key, value === '' ? null : (value ?? null)] as const,
    );
    return { ...file, partitionValues: new Map(values) };
  });
  const ingested = [...files]
    .filter(([path]) => INGESTED.test(path) && !snapshot.files.has(path) && !snapshot.removed.has(path))
    .map(([path, file]) => ({ ...file, partitionValues: partitionValuesIn(path) }));
  return { files: [...live, ...ingested], columns: columnsOf(snapshot.metadata) };
}

function assertReadable({ protocol, metadata, files }: Snapshot): void {
  if (protocol.minReaderVersion > NEWEST_READER_VERSION) {
    throw new InputError(`it needs a Delta reader of version ${protocol.minReaderVersion}; ${COPY_ADVICE}`);
  }
  const feature = protocol.readerFeatures?.find((each) => !READABLE_FEATURES.includes(each));
  if (feature !== undefined)
    throw new InputError(`it uses the Delta feature ${feature}, which is not supported; ${COPY_ADVICE}`);
  if ((metadata.configuration?.['delta.columnMapping.mode'] ?? 'none').toLowerCase() !== 'none') {
    throw new InputError(`it uses Delta's column mapping, which is not supported; ${COPY_ADVICE}`);
  }
  for (const [path, { deletionVector }] of files) {
    if (deletionVector && deletionVector.cardinality !== 0) {
      throw new InputError(
        `${path} has a deletion vector, which is not supported; run REORG TABLE … APPLY (PURGE), and copy the table again`,
      );
    }
  }
}

type DeltaType = string | { fields: DeltaField[] } | { elementType: DeltaType } | { valueType: DeltaType };
type DeltaField = { name: string; type: DeltaType };

const structSchema = z.object({
  fields: z.array(z.object({ name: z.string(), type: z.lazy(() => typeSchema) })),
});
const typeSchema: z.ZodType<DeltaType> = z.union([
  z.string(),
  structSchema,
  z.object({ elementType: z.lazy(() => typeSchema) }),
  z.object({ valueType: z.lazy(() => typeSchema) }),
]);

const SCALARS: Readonly<Record<string, ScalarType>> = {
  byte: 'int',
  short: 'int',
  integer: 'int',
  long: 'bigint',
  float: 'double',
  double: 'double',
  timestamp: 'timestamp',
  timestamp_ntz: 'timestamp',
};

function columnsOf({ schemaString }: Metadata): ColumnDefinition[] {
  const schema = jsonText.pipe(structSchema).safeParse(schemaString);
  if (!schema.success) throw new InputError('its Delta log has a schema that cannot be read');
  return schema.data.fields.map(({ name, type }) => ({ name, type: declaredType(type) }));
}

/** Any other type, such as a date, is as good as its text. */
function declaredType(type: DeltaType): DeclaredType {
  if (typeof type === 'string') return SCALARS[type] ?? 'string';
  if ('elementType' in type) return { list: declaredType(type.elementType) };
  if ('valueType' in type) return { map: declaredType(type.valueType) };
  return { struct: Object.fromEntries(type.fields.map((field) => [field.name, declaredType(field.type)])) };
}
