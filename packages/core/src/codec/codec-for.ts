import { LongeronError } from '../errors.js';
import { bytes } from './bytes.js';
import type { Codec } from './codec.js';
import { json } from './json.js';
import { protobuf } from './protobuf/protobuf.js';
import type { Schema } from './schema.js';
import { text } from './text.js';

/** The codec that a schema describes. The schema is checked, so it may come from the network or a file. */
export function codecFor(schema: Schema): Codec<unknown> {
  switch (schema?.encoding) {
    case 'protobuf':
      return protobuf<unknown>(schema);
    case 'json':
      return { ...json(), schema: { encoding: 'json', jsonSchema: objectOrNothing(schema.jsonSchema) } };
    case 'text':
      return text() as Codec<unknown>;
    case 'bytes':
      return bytes() as Codec<unknown>;
    default:
      throw new LongeronError('INVALID_SCHEMA', 'a schema has the encoding protobuf, json, text or bytes');
  }
}

function objectOrNothing<T>(value: T): T | undefined {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : undefined;
}
