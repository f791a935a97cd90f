import { refuse, type Place } from '../check/mistakes.js';

/**
 * What every reader makes of its input: version 1 of the ICD format as a tree that remembers its lines.
 * Scalars stay text, so that one checker reads a YAML value and a spreadsheet cell alike. Empty text is no value.
 */
export interface Node {
  readonly place: Place;
  readonly value: string | readonly Node[] | Entries;
}

export type Entries = ReadonlyMap<string, Node>;

export const MAX_DEPTH = 32;
export const MAX_NODES = 2_000_000;

export function isList(value: Node['value']): value is readonly Node[] {
  return Array.isArray(value);
}

export function isEntries(value: Node['value'] | undefined): value is Entries {
  return value instanceof Map;
}

/** A mapping of the values that are given, at one place. */
export function mapping(place: Place, values: Record<string, Node | string | number | undefined>): Node {
  const entries = new Map<string, Node>();
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined) continue;
    entries.set(key, typeof value === 'object' ? value : { place, value: String(value) });
  }
  return { place, value: entries };
}

/** The tree of a plain object, as `JSON.parse` or a program gives it. */
export function readObject(root: unknown, place: Place): Node {
  let count = 0;
  const read = (value: unknown, depth: number): Node => {
    if (depth > MAX_DEPTH) refuse(place, `it nests more than ${MAX_DEPTH} deep, or contains itself`);
    if (++count > MAX_NODES) refuse(place, `it has more than ${MAX_NODES} values; split it`);
    if (Array.isArray(value)) return { place, value: Array.from(value, (item) => read(item, depth + 1)) };
    if (typeof value !== 'object' || value === null) {
      return { place, value: String((value as string | undefined) ?? '') };
    }
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    if (entries.some(([key]) => typeof key === 'object')) refuse(place, 'a key must be plain text');
    return { place, value: new Map(entries.map(([key, item]) => [String(key), read(item, depth + 1)])) };
  };
  return read(root, 0);
}
