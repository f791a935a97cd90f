import type { FieldSchema, ProtobufSchema } from '@longeron/core';
import { safeIdentifiers } from '@longeron/core/internal';
import {
  encodeFiles,
  LABEL,
  TYPE,
  type EnumDescriptor,
  type FieldDescriptor,
  type MessageDescriptor,
} from './descriptor-types.js';

type TypeOf = (type: string) => Pick<FieldDescriptor, 'type' | 'typeName'>;

/**
 * A schema as the binary FileDescriptorSet that MCAP wants, with the payload type's full name. It is one proto2
 * file, which has the same wire format as proto3 and can also say `required` and give defaults.
 */
export function toDescriptorSet(schema: ProtobufSchema): { name: string; data: Uint8Array } {
  const enums = schema.enums ?? {};
  const prefix = schema.type.slice(0, schema.type.lastIndexOf('.') + 1);
  const namespace = prefix
    .split('.')
    .slice(0, -1)
    .map((level) => safeIdentifiers([level])[0]!);
  const types = [...Object.keys(schema.messages), ...Object.keys(enums)];
  const names = namesFor(types, (type) => (type.startsWith(prefix) ? type.slice(prefix.length) : type));
  const fullName = (type: string): string => [...namespace, names.get(type)].join('.');

  const typeOf: TypeOf = (type) => {
    if (Object.hasOwn(schema.messages, type)) return { type: TYPE.message, typeName: `.${fullName(type)}` };
    if (Object.hasOwn(enums, type)) return { type: TYPE.enum, typeName: `.${fullName(type)}.Enum` };
    return { type: TYPE[type as keyof typeof TYPE] };
  };
  const messages = Object.entries(schema.messages).map(([type, fields]) => ({
    name: names.get(type)!,
    ...describeFields(fullName(type), fields, typeOf),
  }));
  // An enum's values are scoped beside it, not within it, so each enum gets a message of its own to stand in.
  const scopes = Object.entries(enums).map(([type, values]) => ({
    name: names.get(type)!,
    field: [],
    nestedType: [],
    oneofDecl: [],
    enumType: [describeEnum(values)],
  }));
  const name = fullName(schema.type);
  const file = {
    name: `${name}.proto`,
    package: namespace.join('.') || undefined,
    messageType: [...messages, ...scopes],
    enumType: [],
  };
  return { name, data: encodeFiles([file]) };
}

function namesFor<Key>(keys: Key[], wish: (key: Key) => string, taken: string[] = []): Map<Key, string> {
  const identifiers = safeIdentifiers(keys.map(wish), taken);
  return new Map(keys.map((key, index) => [key, identifiers[index]!]));
}

function describeFields(
  owner: string,
  fields: readonly FieldSchema[],
  typeOf: TypeOf,
): Omit<MessageDescriptor, 'name'> {
  const names = namesFor([...fields], (field) => field.name);
  const oneofs = [...new Set(fields.flatMap((field) => field.oneof ?? []))];
  const nestedType: MessageDescriptor[] = [];

  const describe = (field: FieldSchema): FieldDescriptor => {
    const place = { name: names.get(field)!, number: field.number };
    const value = typeOf(field.type);
    if (field.keyType !== undefined) {
      const entry = mapEntry(place.name, typeOf(field.keyType), value);
      nestedType.push(entry);
      return { ...place, label: LABEL.repeated, type: TYPE.message, typeName: `.${owner}.${entry.name}` };
    }
    const packable =
      field.rule === 'repeated' && ![TYPE.string, TYPE.bytes, TYPE.message].includes(value.type);
    return {
      ...place,
      ...value,
      label: LABEL[field.rule ?? 'optional'],
      defaultValue: value.type === TYPE.enum ? undefined : defaultText(field),
      oneofIndex: field.oneof === undefined ? undefined : oneofs.indexOf(field.oneof),
      options: packable ? { packed: field.packed ?? true } : undefined,
    };
  };
  const oneofDecl = safeIdentifiers(oneofs, [...names.values()]).map((name) => ({ name }));
  return { field: fields.map(describe), nestedType, oneofDecl };
}

function mapEntry(field: string, key: ReturnType<TypeOf>, value: ReturnType<TypeOf>): MessageDescriptor {
  return {
    // protoc insists on this name.
    name: `${field.replace(/(?:^_*|_+)(.?)/g, (_, letter: string) => letter.toUpperCase())}Entry`,
    field: [
      { name: 'key', number: 1, label: LABEL.optional, ...key },
      { name: 'value', number: 2, label: LABEL.optional, ...value },
    ],
    nestedType: [],
    oneofDecl: [],
    options: { mapEntry: true },
  };
}

function defaultText(field: FieldSchema): string | undefined {
  if (field.default === undefined) return undefined;
  const text = String(field.default);
  if (field.type === 'string') return text;
  if (field.type !== 'bytes') return text.replace('Infinity', 'inf').replace('NaN', 'nan');
  return [...Buffer.from(text, 'base64')].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
}

function describeEnum(values: Readonly<Record<string, number>>): EnumDescriptor {
  const names = safeIdentifiers(Object.keys(values), ['Enum']);
  const numbers = Object.values(values);
  return {
    name: 'Enum',
    value: numbers.map((number, index) => ({ name: names[index]!, number })),
    options: new Set(numbers).size < numbers.length ? { allowAlias: true } : undefined,
  };
}
