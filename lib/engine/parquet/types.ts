import type { ParquetType, SchemaElement } from 'hyparquet';
import type { ColumnDefinition, DeclaredType, ScalarType } from '../table-definition.js';

export const PHYSICAL_TYPES: Record<
  ScalarType,
  Pick<SchemaElement, 'converted_type'> & { type: ParquetType }
> = {
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  int: { type: 'INT32' },
  bigint: { type: 'INT64' },
  double: { type: 'DOUBLE' },
  timestamp: { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' },
};

export function parquetSchema(columns: readonly ColumnDefinition[]): SchemaElement[] {
  return [
    { name: 'root', num_children: columns.length },
    ...columns.flatMap(({ name, type }) => schemaOf(name, type)),
  ];
}

function schemaOf(name: string, type: DeclaredType): SchemaElement[] {
  const field = { name, repetition_type: 'OPTIONAL' } as const;
  if (typeof type === 'string') return [{ ...field, ...PHYSICAL_TYPES[type] }];
  if ('list' in type) {
    return [
      { ...field, converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      ...schemaOf('element', type.list),
    ];
  }
  if ('map' in type) {
    return [
      { ...field, converted_type: 'MAP', num_children: 1 },
      { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
      { name: 'key', repetition_type: 'REQUIRED', ...PHYSICAL_TYPES.string },
      ...schemaOf('value', type.map),
    ];
  }
  const children = Object.entries(type.struct);
  return [{ ...field, num_children: children.length }, ...children.flatMap((child) => schemaOf(...child))];
}
