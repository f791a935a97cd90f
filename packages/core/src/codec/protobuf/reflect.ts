import type { Enum, Field, MapField, Type } from 'protobufjs';
import type { FieldSchema, ProtobufSchema } from '../schema.js';

const nameOf = (type: Type | Enum): string => type.fullName.replace(/^\./, '');

/** Describes a reflected protobufjs Type as plain data. Gives undefined if it has groups, which a schema lacks. */
export function schemaOfType(root: Type): ProtobufSchema | undefined {
  root.root.resolveAll();
  const types = new Set([root]);
  const messages = new Map<string, FieldSchema[]>();
  const enums = new Map<string, Record<string, number>>();
  for (const type of types) {
    for (const field of type.fieldsArray) {
      const { resolvedType, delimited } = field.resolve();
      if (delimited) return undefined;
      if (resolvedType && 'values' in resolvedType)
        enums.set(nameOf(resolvedType), { ...resolvedType.values });
      else if (resolvedType) types.add(resolvedType);
    }
    messages.set(nameOf(type), type.fieldsArray.map(schemaOfField));
  }
  return {
    encoding: 'protobuf',
    type: nameOf(root),
    messages: Object.fromEntries(messages),
    enums: Object.fromEntries(enums),
    description: root.comment ?? undefined,
  };
}

function schemaOfField(field: Field): FieldSchema {
  const unit: unknown = field.getOption('(unit)') ?? field.getOption('unit');
  return {
    name: field.name,
    number: field.id,
    type: field.resolvedType ? nameOf(field.resolvedType) : field.type,
    rule: ruleOf(field),
    keyType: field.map ? (field as unknown as MapField).keyType : undefined,
    oneof: field.getOption('proto3_optional') ? undefined : field.partOf?.name,
    packed: field.repeated && !field.packed ? false : undefined,
    default: defaultOf(field),
    unit: typeof unit === 'string' ? unit : undefined,
    description: field.comment ?? undefined,
  };
}

function ruleOf(field: Field): FieldSchema['rule'] {
  if (field.repeated) return 'repeated';
  if (field.required) return 'required';
  return field.hasPresence ? 'optional' : undefined;
}

function defaultOf(field: Field): FieldSchema['default'] {
  if (field.getOption('default') === undefined) return undefined;
  const value = field.typeDefault as string | number | boolean | Uint8Array | { toString(): string };
  if (field.bytes) return Buffer.from(value as Uint8Array).toString('base64');
  // As text, 64-bit integers and infinities survive JSON.
  return typeof value === 'boolean' || Number.isFinite(value)
    ? (value as boolean | number)
    : value.toString();
}
