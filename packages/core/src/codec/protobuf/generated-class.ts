import { LongeronError } from '../../errors.js';
import type { Codec } from '../codec.js';
import { isLong, toBigInt } from './scalars.js';

/** A message class made by `pbjs` or a like generator. */
export interface ProtobufClass<T> {
  encode(value: T): { finish(): Uint8Array };
  decode(payload: Uint8Array): T;
  verify?(value: Record<string, unknown>): string | null;
}

/** A generated class has no description and coerces freely, so each value is read back and compared. */
export function classCodec<T>(type: ProtobufClass<T>): Codec<T> {
  return {
    encode(value) {
      const problem = type.verify?.(value as Record<string, unknown>);
      if (problem) throw new LongeronError('INVALID_VALUE', problem);
      const payload = type.encode(value).finish();
      compare(value, type.decode(payload), 'value');
      return payload;
    },
    decode: (payload) => type.decode(Buffer.from(payload)),
  };
}

function compare(given: unknown, read: unknown, path: string): void {
  if (given === undefined || given === null || isSame(given, read)) return;
  const hasMembers = (value: unknown): value is Record<string, unknown> =>
    typeof value === 'object' && value !== null && !isLong(value) && !(value instanceof Uint8Array);
  if (!hasMembers(given) || !hasMembers(read) || Symbol.toStringTag in given || given instanceof Date) {
    const problem = read === undefined ? 'is not a field of the type' : 'does not fit its field';
    throw new LongeronError('INVALID_VALUE', `${path} ${problem}`);
  }
  for (const key of Object.keys(given)) compare(given[key], read[key], `${path}.${key}`);
}

function isSame(given: unknown, read: unknown): boolean {
  if (given === read || Object.is(given, read)) return true;
  if (given instanceof Date && read instanceof Date) return given.getTime() === read.getTime();
  if (given instanceof Uint8Array) {
    return (read instanceof Uint8Array || Array.isArray(read)) && Buffer.from(read).equals(given);
  }
  if (typeof given === 'number' && typeof read === 'number')
    return Number.isFinite(read) && Math.fround(given) === read;
  const integer = (value: unknown): bigint | undefined =>
    isLong(value) || typeof value === 'bigint' || Number.isSafeInteger(value)
      ? toBigInt(value as bigint)
      : undefined;
  return integer(given) !== undefined && integer(given) === integer(read);
}
