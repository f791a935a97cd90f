import type { Channel, Schema as McapSchema } from '@mcap/core';
import type { Schema } from '@longeron/core';
import { fromDescriptorSet } from './from-descriptor.js';
import { toDescriptorSet } from './to-descriptor.js';

/** A descriptor has no place for units, limits, labels or names such as `Höhe`, so this key keeps them. */
const SCHEMA_KEY = 'longeron-schema';
const PATTERN_KEY = 'longeron-pattern';

const MESSAGE_ENCODINGS = {
  protobuf: 'protobuf',
  json: 'json',
  text: 'text/plain',
  bytes: 'application/octet-stream',
};

/** What is known of a topic's payloads. */
export interface PayloadType {
  readonly schema: Schema;
  /** The pattern of its publisher's topic definition. */
  readonly pattern?: string;
}

/** The parts of MCAP's Channel and Schema records that give a payload's type. */
export interface ChannelType extends Pick<Channel, 'messageEncoding' | 'metadata'> {
  readonly schema: Omit<McapSchema, 'id'> | undefined;
}

export function toChannelType({ schema, pattern }: PayloadType): ChannelType {
  const metadata = new Map<string, string>();
  if (pattern !== undefined) metadata.set(PATTERN_KEY, pattern);
  const type = { messageEncoding: MESSAGE_ENCODINGS[schema.encoding], metadata };
  if (schema.encoding === 'protobuf') {
    metadata.set(SCHEMA_KEY, JSON.stringify(schema));
    return { ...type, schema: { encoding: 'protobuf', ...toDescriptorSet(schema) } };
  }
  if (schema.encoding !== 'json' || !schema.jsonSchema) return { ...type, schema: undefined };
  const { title } = schema.jsonSchema;
  const name = typeof title === 'string' ? title : (pattern ?? 'json');
  const data = Buffer.from(JSON.stringify(schema.jsonSchema));
  return { ...type, schema: { encoding: 'jsonschema', name, data } };
}

/** The schema is unchecked: it is whatever the file says. */
export function fromChannelType({ messageEncoding, metadata, schema }: ChannelType): PayloadType | undefined {
  const pattern = metadata.get(PATTERN_KEY);
  const original = metadata.get(SCHEMA_KEY);
  if (original !== undefined) return { pattern, schema: JSON.parse(original) as Schema };
  if (messageEncoding === 'protobuf' && schema?.encoding === 'protobuf') {
    return { pattern, schema: fromDescriptorSet(schema.name, schema.data) };
  }
  if (messageEncoding === 'json' && schema?.encoding === 'jsonschema' && schema.data.length > 0) {
    const jsonSchema = JSON.parse(Buffer.from(schema.data).toString()) as Record<string, unknown>;
    return { pattern, schema: { encoding: 'json', jsonSchema } };
  }
  // With no pattern, the encoding was a guess from one payload, and is nothing to announce.
  const encoding = (['json', 'text', 'bytes'] as const).find(
    (each) => MESSAGE_ENCODINGS[each] === messageEncoding,
  );
  return encoding && pattern !== undefined ? { pattern, schema: { encoding } } : undefined;
}
