import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { LongeronError, type ErrorCode } from '../errors.js';
import type { Codec } from './codec.js';
import { misfit } from './misfit.js';
import type { Schema } from './schema.js';

const MAX_DEPTH = 1000;
const utf8 = new TextDecoder('utf-8', { fatal: true });

/**
 * JSON, checked both ways by any Standard Schema validator (zod, valibot), whose type it takes.
 * What JSON would quietly change, such as NaN or a Map, is refused at publish.
 *
 * @example json(z.object({ level: z.number() }))
 */
export function json<T = unknown>(validator?: StandardSchemaV1<unknown, T>): Codec<T> {
  if (validator !== undefined && typeof validator?.['~standard']?.validate !== 'function') {
    throw new LongeronError('INVALID_SCHEMA', 'json() takes a Standard Schema validator, such as a zod type');
  }
  let schema: Schema | undefined;
  return {
    encode(value) {
      checkFaithful(value, []);
      const source = JSON.stringify(value);
      // Listeners validate what comes off the wire, so that is what must pass here.
      if (validator) validate(validator, JSON.parse(source), 'INVALID_VALUE');
      return Buffer.from(source);
    },
    decode(payload) {
      const value: unknown = JSON.parse(utf8.decode(payload));
      return validator ? validate(validator, value, 'INVALID_PAYLOAD') : (value as T);
    },
    get schema() {
      return (schema ??= { encoding: 'json', jsonSchema: jsonSchemaOf(validator) });
    },
  };
}

function checkFaithful(value: unknown, path: (string | number)[]): void {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null || Number.isFinite(value))
    return;
  if (hasOwnForm(value)) return;
  if (path.length === MAX_DEPTH) {
    throw new LongeronError(
      'INVALID_VALUE',
      `the value contains itself, or nests more than ${MAX_DEPTH} deep`,
    );
  }
  const isArray = Array.isArray(value);
  if (!isArray && Object.prototype.toString.call(value) !== '[object Object]') {
    throw misfit(path.join('.') || 'the value', 'something that JSON can hold', value);
  }
  for (const key of isArray ? value.keys() : Object.keys(value as object)) {
    const member = (value as Record<string, unknown>)[key];
    if (member === undefined && !isArray) continue;
    path.push(key);
    checkFaithful(member, path);
    path.pop();
  }
}

/** A `toJSON` says how a value is to be written. But a Buffer's gives no Buffer back, and a bad Date's gives null. */
function hasOwnForm(value: unknown): boolean {
  if (value instanceof Date) return !Number.isNaN(value.getTime());
  return (
    typeof (value as { toJSON?: unknown } | undefined)?.toJSON === 'function' &&
    !(value instanceof Uint8Array)
  );
}

function validate<T>(validator: StandardSchemaV1<unknown, T>, value: unknown, code: ErrorCode): T {
  const result = validator['~standard'].validate(value);
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new LongeronError(
      'INVALID_SCHEMA',
      'json() needs a validator that answers at once, not by a promise',
    );
  }
  if (!result.issues) return result.value;
  const problems = result.issues.slice(0, 10).map(({ path = [], message }) => {
    const keys = path.map((step) => String(typeof step === 'object' ? step.key : step));
    return keys.length > 0 ? `${keys.join('.')}: ${message}` : message;
  });
  throw new LongeronError(code, problems.join('; '), { cause: result.issues });
}

function jsonSchemaOf(validator: StandardSchemaV1 | undefined): Record<string, unknown> | undefined {
  try {
    const standard = validator?.['~standard'] as Partial<StandardJSONSchemaV1.Props> | undefined;
    return standard?.jsonSchema?.input({ target: 'draft-07' });
  } catch {
    // Not every validator can be written as JSON Schema, and tools do without.
    return undefined;
  }
}
