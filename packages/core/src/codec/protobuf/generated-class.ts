import { asLongeronError, LongeronError } from '../../errors.js';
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
      try {
        const payload = type.encode(value).finish();
        compare(value, type.decode(payload), 'value');
        return payload;
      } catch (thrown) {
        throw asLongeronError(thrown, 'INVALID_VALUE', 'the value does not fit its type');
      }
    },
    decode: (payload) => type.decode(Buffer.from(payload)),
  };
}

function compare(given: unknown, read: unknown, path: string): void {
  if (isSame(given, read)) return;
  const kind = kindOf(given);
  if (kind === undefined || kind !== kindOf(read)) {
    const problem = read === undefined ? 'is not a field of the type' : 'does not fit its field';
    throw new LongeronError('INVALID_VALUE', `${path} ${problem}`);
  }
  for (const [key, member] of Object.entries(given as object)) {
    const isUnset = kind === 'message' && (member === undefined || member === null);
    if (!isUnset) compare(member, (read as Record<string, unknown>)[key], `${path}.${key}`);
  }
}

function kindOf(value: unknown): 'list' | 'message' | undefined {
  if (Array.isArray(value)) return 'list';
  return Object.prototype.toString.call(value) === '[object Object]' && !isLong(value)
    ? 'message'
    : undefined;
}

function isSame(given: unknown, read: unknown): boolean {
  // Some writers let a lone surrogate through, which no other language would read.
  if (typeof given === 'string') return given === read && given.isWellFormed();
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
