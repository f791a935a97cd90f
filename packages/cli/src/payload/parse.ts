import type { FieldSchema, ProtobufSchema } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import type { KnownType } from './schemas.js';

/** How `--encoding` says to read a value. */
export type Encoding = 'json' | 'text' | 'base64';

const BASE64 = /^[\w+/-]*={0,2}$/;

/** The payload for a value as a user writes it, which is as `sub` prints it. With no type, the text itself. */
export function parsePayload(text: string, type: KnownType | undefined, encoding?: Encoding): Uint8Array {
  if (encoding === 'base64') return fromBase64(text, 'the value');
  const schema = encoding === undefined ? type?.schema : { encoding };
  if (schema?.encoding === 'protobuf')
    return type!.codec.encode(revive(parseJson(text), schema, schema.type, ''));
  if (schema?.encoding === 'json') parseJson(text);
  return Buffer.from(text);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`the value must be JSON (${messageOf(error)})`, { cause: error });
  }
}

function fromBase64(text: string, place: string): Uint8Array {
  if (!BASE64.test(text) || text.replace(/=+$/, '').length % 4 === 1)
    throw new Error(`${place} must be base64`);
  return Buffer.from(text, 'base64');
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function mapValues(record: object, convert: (value: unknown, key: string) => unknown): object {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, convert(value, key)]));
}

/** Gives back what JSON has no form for. Whatever does not fit is left as it is, for the codec to refuse. */
function revive(message: unknown, schema: ProtobufSchema, type: string, path: string): unknown {
  if (!isRecord(message)) return message;
  return mapValues(message, (value, name) => {
    const field = schema.messages[type]!.find((each) => each.name === name);
    if (!field) return value;
    const one = (item: unknown): unknown => reviveField(item, schema, field, path + name);
    if (field.keyType !== undefined) return isRecord(value) ? mapValues(value, one) : value;
    return Array.isArray(value) ? value.map(one) : one(value);
  });
}

function reviveField(
  value: unknown,
  schema: ProtobufSchema,
  { type, labels }: FieldSchema,
  path: string,
): unknown {
  if (Object.hasOwn(schema.messages, type)) return revive(value, schema, type, `${path}.`);
  if (Object.hasOwn(schema.enums ?? {}, type)) {
    const numbers = schema.enums![type]!;
    return typeof value === 'string' && Object.hasOwn(numbers, value) ? numbers[value] : value;
  }
  if (type.endsWith('64') && typeof value === 'number' && Number.isInteger(value)) {
    if (Number.isSafeInteger(value)) return BigInt(value);
    throw new Error(`${path} is too long for a JSON number, and would be rounded; write it in quotes`);
  }
  if (typeof value !== 'string' || Object.values(labels ?? {}).includes(value)) return value;
  if (type === 'bytes') return fromBase64(value, path);
  if (type.endsWith('64') && /^-?\d+$/.test(value)) return BigInt(value);
  const isFloat = type === 'double' || type === 'float';
  return isFloat && /^(NaN|-?Infinity)$/.test(value) ? Number(value) : value;
}
