import { LongeronError } from '../../errors.js';
import type { FieldSchema, ProtobufSchema } from '../schema.js';
import { SCALARS } from './scalars.js';

const MAX_TYPES = 1000;
const MAX_FIELDS = 10_000;
const MAX_FIELD_NUMBER = 2 ** 29 - 1;
const INTEGER = /^-?\d{1,20}$/;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isOptional = (value: unknown, type: string): boolean => value === undefined || typeof value === type;

function demand(holds: boolean, place: string, problem: string): void {
  if (!holds) throw new LongeronError('INVALID_SCHEMA', `protobuf schema: ${place} ${problem}`);
}

/** Checks a schema that may come from anywhere. Keys that it does not know are a later release's, and pass. */
export function checkProtobufSchema(schema: ProtobufSchema): void {
  const { type, messages, enums = {}, description, rateHz } = schema;
  demand(isRecord(messages) && isRecord(enums), 'messages and enums', 'must be objects');
  demand(typeof type === 'string' && Object.hasOwn(messages, type), 'type', 'must be a key of messages');
  demand(
    isOptional(description, 'string') && isOptional(rateHz, 'number'),
    type,
    'has a wrong description or rateHz',
  );
  const lists = Object.values(messages);
  demand(lists.every(Array.isArray), 'each message', 'must be a list of fields');
  demand(lists.length <= MAX_TYPES, type, `refers to more than ${MAX_TYPES} message types`);
  demand(lists.flat().length <= MAX_FIELDS, type, `has more than ${MAX_FIELDS} fields in all`);

  for (const [name, values] of Object.entries(enums)) {
    demand(
      isRecord(values) && Object.values(values).every(Number.isInteger),
      name,
      'must map names to integers',
    );
  }
  for (const [name, fields] of Object.entries(messages)) {
    for (const field of fields) checkField(schema, name, field);
    demand(
      new Set(fields.map((field) => field.name)).size === fields.length,
      name,
      'uses a field name twice',
    );
    demand(
      new Set(fields.map((field) => field.number)).size === fields.length,
      name,
      'uses a field number twice',
    );
  }
}

function checkField({ messages, enums = {} }: ProtobufSchema, message: string, field: FieldSchema): void {
  demand(isRecord(field) && typeof field.name === 'string', message, 'has a field with no name');
  const place = `${message}.${field.name}`;
  const { number, type, rule, keyType, labels, limits } = field;
  demand(Number.isInteger(number) && number >= 1 && number <= MAX_FIELD_NUMBER, place, 'has no valid number');
  demand(
    typeof type === 'string' &&
      (SCALARS.has(type) || Object.hasOwn(messages, type) || Object.hasOwn(enums, type)),
    place,
    'has an unknown type',
  );
  demand([undefined, 'optional', 'required', 'repeated'].includes(rule), place, 'has an unknown rule');
  demand(
    keyType === undefined || (SCALARS.has(keyType) && /32|64|bool|string/.test(keyType)),
    place,
    'has a wrong keyType',
  );
  demand(
    [field.oneof, field.unit, field.description].every((text) => isOptional(text, 'string')),
    place,
    'has a oneof, unit or description that is not text',
  );
  demand(isDefault(field), place, 'has a wrong default');
  demand(labels === undefined || (/32$|64$/.test(type) && areLabels(labels)), place, 'has wrong labels');
  demand(
    limits === undefined || (isRecord(limits) && [limits.warning, limits.alarm].every(isRange)),
    place,
    'has wrong limits',
  );
}

function isDefault({ type, default: value }: FieldSchema): boolean {
  if (value === undefined) return true;
  if (type === 'bool') return typeof value === 'boolean';
  if (type === 'string' || type === 'bytes') return typeof value === 'string';
  if (typeof value !== 'string' && typeof value !== 'number') return false;
  if (type !== 'float' && type !== 'double') return INTEGER.test(String(value));
  return typeof value === 'number' || /^(-?Infinity|NaN)$/.test(value);
}

function areLabels(labels: unknown): boolean {
  return (
    isRecord(labels) &&
    Object.entries(labels).every(([key, label]) => INTEGER.test(key) && typeof label === 'string')
  );
}

function isRange(range: unknown): boolean {
  return (
    range === undefined ||
    (isRecord(range) && isOptional(range.min, 'number') && isOptional(range.max, 'number'))
  );
}
