import {
  protobuf,
  topic,
  type FieldSchema,
  type ProtobufSchema,
  type Topic,
  type TopicOptions,
} from '@longeron/core';
import { literalLevel } from '@longeron/core/internal';
import {
  isIntegerType,
  isScaled,
  kindOf,
  type DecodedMessage,
  type Field,
  type MessageDefinition,
  type ValueField,
} from '../model.js';
import { fieldNumbers } from './field-numbers.js';

const DECODED: readonly FieldSchema[] = [
  { name: 'message', number: 1, type: 'string' },
  { name: 'time', number: 2, type: 'string', description: 'ISO 8601 in UTC, with nine decimals' },
  { name: 'channel', number: 3, type: 'uint32' },
  { name: 'bus', number: 4, type: 'uint32', labels: { 0: 'A', 1: 'B' } },
  { name: 'values', number: 5, type: 'Values', rule: 'required' },
  { name: 'violations', number: 6, type: 'Violation', rule: 'repeated', omitEmpty: true },
];

const VIOLATION: readonly FieldSchema[] = [
  { name: 'field', number: 1, type: 'string' },
  { name: 'level', number: 2, type: 'uint32', labels: { 1: 'warning', 2: 'alarm', 3: 'invalid' } },
];

function scalarOf(field: ValueField): string {
  const kind = kindOf(field);
  if (kind === 'boolean') return 'bool';
  if (kind === 'string') return 'string';
  if (isScaled(field)) return 'double';
  if (!isIntegerType(field.type)) return field.type === 'float32' ? 'float' : 'double';
  const prefix = field.type === 'int' || field.type === 'sign-magnitude' ? 'sint' : 'uint';
  if (kind === 'bigint') return `${prefix}64`;
  // A double holds 33 to 53 bits exactly, and keeps them a number where a 64-bit integer would be a bigint.
  return field.bits <= 32 ? `${prefix}32` : 'double';
}

function addType(
  type: string,
  fields: readonly Field[],
  types: Record<string, readonly FieldSchema[]>,
): void {
  const numbers = fieldNumbers(fields);
  types[type] = fields.map((field, at): FieldSchema => {
    const { name, description } = field;
    const number = numbers[at] as number;
    if (field.type === 'group') {
      addType(`${type}_${at}`, field.fields, types);
      return { name, number, type: `${type}_${at}`, ...(description && { description }) };
    }
    const { unit, labels, limits } = field;
    return {
      name,
      number,
      type: scalarOf(field),
      rule: 'optional',
      ...(labels && { labels }),
      ...(unit && { unit }),
      ...(description && { description }),
      ...(limits && { limits }),
    };
  });
}

/** The protobuf type of a message's `values` alone. Its name is `Values`. */
export function valuesSchema({ fields }: MessageDefinition): ProtobufSchema {
  const messages = {};
  addType('Values', fields, messages);
  return { encoding: 'protobuf', type: 'Values', messages };
}

/** The protobuf type of a decoded message. */
export function decodedSchema(message: MessageDefinition): ProtobufSchema {
  const { description, rateHz } = message;
  return {
    encoding: 'protobuf',
    type: 'Decoded',
    messages: { Decoded: DECODED, ...valuesSchema(message).messages, Violation: VIOLATION },
    ...(description && { description }),
    ...(rateHz && { rateHz }),
  };
}

export function decodedPattern({ name }: MessageDefinition): `1553/decoded/{channel}/${string}` {
  return `1553/decoded/{channel}/${literalLevel(name)}`;
}

export function decodedTopic(
  message: MessageDefinition,
  options?: TopicOptions,
): Topic<DecodedMessage, 'channel'> {
  const codec = protobuf<DecodedMessage>(decodedSchema(message));
  return topic(decodedPattern(message) as '1553/decoded/{channel}/name', codec, options);
}
