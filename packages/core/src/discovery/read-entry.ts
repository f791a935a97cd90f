import { codecFor } from '../codec/codec-for.js';
import type { Codec } from '../codec/codec.js';
import type { Schema } from '../codec/schema.js';
import { parsePattern } from '../topic/pattern.js';
import type { Entry, Role } from './protocol.js';

const ROLES: unknown[] = ['publishes', 'listens', 'serves', 'requests'] satisfies Role[];
const MAX_NAME_LENGTH = 2048;
/** Tools walk schemas by recursion. */
const MAX_DEPTH = 100;

/** An entry from the network, known to be sound. */
export interface CheckedEntry {
  readonly entry: Entry;
  readonly codec: Codec<unknown> | undefined;
  /** Roughly the memory that it takes. */
  readonly size: number;
}

/** Keeps what is sound of an announced entry: all of it, all but a schema, or nothing. */
export function readEntry(given: unknown): CheckedEntry | undefined {
  const { role, pattern, filter, options, schema, replySchema } = (given ?? {}) as Partial<Entry>;
  const isName = (name: unknown): name is string =>
    typeof name === 'string' && name.length <= MAX_NAME_LENGTH;
  if (!ROLES.includes(role) || !isName(pattern) || !isName(filter) || !nestsWithin(given, MAX_DEPTH))
    return undefined;
  const size = attempt(() => parsePattern(pattern) && JSON.stringify(given).length);
  if (size === undefined) return undefined;

  const codecOf = (each: Schema | undefined): Codec<unknown> | undefined =>
    each && attempt(() => codecFor(each));
  const codec = codecOf(schema);
  const entry: Entry = {
    role: role!,
    pattern,
    filter,
    options: {
      ...(options?.delivery === 'at-least-once' && { delivery: options.delivery }),
      ...(options?.retain === true && { retain: true }),
      ...(Boolean(options?.batch) && { batch: true }),
    },
    schema: codec?.schema,
    replySchema: codecOf(replySchema)?.schema,
  };
  return { entry, codec, size };
}

function nestsWithin(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((member) => nestsWithin(member, depth - 1));
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
