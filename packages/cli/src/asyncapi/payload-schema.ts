import type { FieldSchema, ProtobufSchema, Schema } from '@longeron/core';

type Json = Record<string, unknown>;

export const CONTENT_TYPES = {
  protobuf: 'application/x-protobuf',
  json: 'application/json',
  text: 'text/plain',
  bytes: 'application/octet-stream',
};

/** A payload as a JSON Schema that will stand at `pointer` in a document. */
export function payloadSchema(schema: Schema | undefined, pointer: string): Json {
  if (schema?.encoding === 'protobuf') return protobufSchema(schema, pointer);
  if (schema?.encoding === 'json') return relocate(schema.jsonSchema ?? {}, pointer) as Json;
  return schema?.encoding === 'text' ? { type: 'string' } : { type: 'string', format: 'binary' };
}

/** Moves a schema into a document, whose own dialect is draft 7. */
function relocate(value: unknown, pointer: string): unknown {
  if (Array.isArray(value)) return value.map((item) => relocate(item, pointer));
  if (typeof value !== 'object' || value === null) return value;
  const isTuple = Array.isArray((value as Json).prefixItems);
  const entries = Object.entries(value).flatMap(([key, inner]): [string, unknown][] => {
    if (typeof inner === 'string' && (key === '$schema' || key === '$id')) return [];
    if (typeof inner === 'string' && key === '$ref') return [[key, inner.replace(/^#/, () => pointer)]];
    if (isTuple && key === 'prefixItems') return [['items', relocate(inner, pointer)]];
    return [[isTuple && key === 'items' ? 'additionalItems' : key, relocate(inner, pointer)]];
  });
  return Object.fromEntries(entries);
}

/**
 * The decoded value, with each field's wire form beside it. The official parser and the generators built on it
 * read a .proto schema only with a plug-in.
 */
function protobufSchema(schema: ProtobufSchema, pointer: string): Json {
  const others = Object.keys(schema.messages).filter((type) => type !== schema.type);
  const keyOf = (type: string): string =>
    `${type.replace(/[^\w.-]/g, '_')}${/[^\w.-]/.test(type) ? others.indexOf(type) : ''}`;

  const single = ({ type, labels }: FieldSchema): Json => {
    if (type === schema.type) return { $ref: pointer };
    if (others.includes(type)) return { $ref: `${pointer}/definitions/${keyOf(type)}` };
    if (Object.hasOwn(schema.enums ?? {}, type)) return { type: 'integer', 'x-enum': schema.enums![type] };
    if (!labels) return scalar(type);
    return {
      anyOf: [{ type: 'string', enum: [...new Set(Object.values(labels))] }, scalar(type)],
      'x-labels': labels,
    };
  };

  const shape = (field: FieldSchema): Json => {
    const item = single(field);
    if (field.keyType !== undefined) return { type: 'object', additionalProperties: item };
    if (field.rule === 'repeated') return { type: 'array', items: item };
    // Draft 7 ignores whatever stands beside a reference.
    return '$ref' in item ? { allOf: [item] } : item;
  };

  const property = (field: FieldSchema): [string, Json] => {
    const { name, number, type, rule, keyType, oneof, description, unit, limits } = field;
    const wire = { number, type, rule, keyType, oneof };
    return [name, { ...shape(field), description, 'x-unit': unit, 'x-limits': limits, 'x-protobuf': wire }];
  };

  const message = (type: string): Json => ({
    type: 'object',
    title: type,
    properties: Object.fromEntries(schema.messages[type]!.map(property)),
  });
  const definitions = Object.fromEntries(others.map((type) => [keyOf(type), message(type)]));
  return { ...message(schema.type), ...(others.length > 0 && { definitions }) };
}

function scalar(type: string): Json {
  if (type === 'bool') return { type: 'boolean' };
  if (type === 'string') return { type: 'string' };
  if (type === 'bytes') return { type: 'string', format: 'byte' };
  if (type === 'double' || type === 'float') return { type: 'number', format: type };
  return {
    type: 'integer',
    format: `int${type.slice(-2)}`,
    ...(/^(uint|fixed)/.test(type) && { minimum: 0 }),
  };
}
