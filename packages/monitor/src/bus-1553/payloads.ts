// Anyone may publish on the adapter's topics, so their payloads are read as values of unknown shape.

import type { Cell } from '../api.js';
import { own } from '../values/path.js';
import type { Reader } from '../values/reader.js';

export type Address = Pick<Cell, 'rt' | 'direction' | 'subaddress'>;

interface Kinds {
  number: number;
  string: string;
  object: unknown;
}

/** Reads `RT/DIRECTION/SUBADDRESS`. */
export function parseAddress(text: string): Address | undefined {
  const [, rt, direction, subaddress] = /^(\d\d?)\/(receive|transmit)\/(\d\d?)$/.exec(text) ?? [];
  const address = {
    rt: Number(rt),
    direction: direction as Cell['direction'],
    subaddress: Number(subaddress),
  };
  return address.rt < 32 && address.subaddress < 32 ? address : undefined;
}

/** The payload's value with its labels as names, if it has a schema and fits it. */
export function decodeWith(reader: Reader, payload: Uint8Array): object | undefined {
  try {
    const value = reader.codec?.decode(payload);
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

export function numberAt(value: unknown, key: string): number {
  const found = own(value, key);
  return typeof found === 'number' && Number.isFinite(found) ? found : 0;
}

export function listAt<Kind extends keyof Kinds>(value: unknown, key: string, kind: Kind): Kinds[Kind][] {
  const found = own(value, key);
  return Array.isArray(found) ? (found.filter((item) => typeof item === kind) as Kinds[Kind][]) : [];
}
