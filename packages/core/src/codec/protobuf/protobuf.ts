import type { Type } from 'protobufjs';
import { LongeronError } from '../../errors.js';
import type { Codec } from '../codec.js';
import type { ProtobufSchema } from '../schema.js';
import { checkProtobufSchema } from './check-schema.js';
import { compileDecoder } from './decoder.js';
import { compileEncoder } from './encoder.js';
import { classCodec, type ProtobufClass } from './generated-class.js';
import { schemaOfType } from './reflect.js';

/** A reflected protobufjs Type, described by shape so that any version of protobufjs will do. */
export interface ProtobufType {
  readonly fullName: string;
  readonly fieldsArray: readonly unknown[];
}

/**
 * Protobuf, by a reflected protobufjs Type or a plain schema. Values are plain objects, with bigints for 64-bit
 * integers. A value that does not fit is refused, never coerced.
 *
 * @example protobuf<Position>(root.lookupType('Position'))
 */
export function protobuf<T = Record<string, unknown>>(type: ProtobufType | ProtobufSchema): Codec<T>;
/** Protobuf, by a generated class, whose instances are the values. A value that does not fit is refused. */
export function protobuf<T>(type: ProtobufClass<T>): Codec<T>;
export function protobuf<T>(source: ProtobufType | ProtobufSchema | ProtobufClass<T>): Codec<T> {
  const given = (source ?? {}) as Partial<
    ProtobufSchema & ProtobufClass<T> & ProtobufType & { $type: ProtobufType }
  >;
  if (given.encoding === 'protobuf') return schemaCodec(source as ProtobufSchema);

  const reflected = given.$type?.fieldsArray ? given.$type : given;
  const schema = reflected.fieldsArray && schemaOfType(reflected as Type);
  if (schema) return schemaCodec(schema);
  if (given.encode && given.decode) return classCodec(source as ProtobufClass<T>);
  throw new LongeronError(
    'INVALID_SCHEMA',
    'protobuf() takes a protobufjs Type, a generated class or a schema',
  );
}

function schemaCodec<T>(schema: ProtobufSchema): Codec<T> {
  checkProtobufSchema(schema);
  // An ICD may define thousands of messages, of which a process uses a few, and those one way.
  let encode: ((value: unknown) => Uint8Array) | undefined;
  let decode: ((payload: Uint8Array) => unknown) | undefined;
  return {
    encode: (value) => (encode ??= compileEncoder(schema))(value),
    decode: (payload) => (decode ??= compileDecoder(schema))(payload) as T,
    schema,
  };
}
