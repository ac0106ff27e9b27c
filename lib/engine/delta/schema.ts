import type { SchemaTree } from 'hyparquet';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { jsonText } from '../../storage/content/json.js';
import type { MappedField, MappedInside } from '../data-files.js';
import type { DeclaredType, ScalarType } from '../table-definition.js';
import type { Metadata } from './actions.js';

type DeltaType = string | { fields: DeltaField[] } | { elementType: DeltaType } | { valueType: DeltaType };
export interface DeltaField {
  readonly name: string;
  readonly type: DeltaType;
  /** Under column mapping, what it is called in the files and in the log's partition values. */
  readonly physicalName: string;
  readonly id?: number;
}

const mappingSchema = z.object({
  'delta.columnMapping.id': z.number().optional(),
  'delta.columnMapping.physicalName': z.string().optional(),
});
const fieldSchema = z
  .object({ name: z.string(), type: z.lazy(() => typeSchema), metadata: mappingSchema.nullish() })
  .transform(({ name, type, metadata }): DeltaField => ({
    name,
    type,
    physicalName: metadata?.['delta.columnMapping.physicalName'] ?? name,
    id: metadata?.['delta.columnMapping.id'],
  }));
const structSchema = z.object({ fields: z.array(fieldSchema) });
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

export type MappingMode = 'name' | 'id';

export function fieldsOf({ schemaString }: Metadata): DeltaField[] {
  const schema = jsonText.pipe(structSchema).safeParse(schemaString);
  if (!schema.success) throw new InputError('its Delta log has a schema that cannot be read');
  return schema.data.fields;
}

/** Any other type, such as a date, is as good as its text. */
export function declaredType(type: DeltaType): DeclaredType {
  if (typeof type === 'string') return SCALARS[type] ?? 'string';
  if ('elementType' in type) return { list: declaredType(type.elementType) };
  if ('valueType' in type) return { map: declaredType(type.valueType) };
  return { struct: Object.fromEntries(type.fields.map((field) => [field.name, declaredType(field.type)])) };
}

/** Finds the table's fields among a Parquet group's. Whatever else that has was dropped from the table. */
export function mapFields(
  fields: readonly DeltaField[],
  group: SchemaTree,
  mode: MappingMode,
): MappedField[] {
  return fields.map(({ name, type, physicalName, id }) => {
    const own = group.children.find(({ element }) =>
      mode === 'id' ? element.field_id === id : element.name === physicalName,
    );
    return {
      name,
      type: declaredType(type),
      stored: own && { name: own.element.name, inner: mapInside(type, own, mode) },
    };
  });
}

function mapInside(type: DeltaType, node: SchemaTree | undefined, mode: MappingMode): MappedInside {
  if (typeof type === 'string' || node === undefined) return undefined;
  if ('fields' in type) return { fields: mapFields(type.fields, node, mode) };
  const [repeated] = node.children;
  if ('valueType' in type) {
    const values = mapInside(type.valueType, repeated?.children[1], mode);
    return values && { values };
  }
  // Older writers repeat the item itself, under these names.
  const isItem = repeated?.children.length !== 1 || /^array$|_tuple$/.test(repeated.element.name);
  const items = mapInside(type.elementType, isItem ? repeated : repeated.children[0], mode);
  return items && { items };
}
