import type { Metadata } from '@mcap/core';
import { crc32 } from 'node:zlib';

// An MCAP message has no headers. Those of a chunk's messages go in a Metadata record before it, so that other
// tools can list them, and still see just the topics and messages that were on the bus.

const NAME = 'longeron-headers';
const CHECKSUM = 'crc32';

/** Headers as JSON, by `headerKey`. */
export type HeaderTable = Map<string, string>;

export function headerKey(topic: string, sequence: number): string {
  return `${sequence} ${topic}`;
}

/** A sum, because a tool that copies the record may put its keys in another order. */
function checksumOf(table: HeaderTable): string {
  let sum = 0;
  for (const [key, json] of table) sum = (sum + crc32(json, crc32(key))) >>> 0;
  return String(sum);
}

export function toHeaderRecord(table: HeaderTable): Metadata {
  return { name: NAME, metadata: new Map(table).set(CHECKSUM, checksumOf(table)) };
}

/** Gives nothing for a Metadata record of another kind, and throws if it is damaged. */
export function fromHeaderRecord({ name, metadata }: Metadata): HeaderTable | undefined {
  const table = new Map(metadata);
  table.delete(CHECKSUM);
  // The checksum also shows the record's kind, where the damage is to its name.
  if (metadata.get(CHECKSUM) === checksumOf(table)) return table;
  if (name === NAME) throw new Error('the checksum of its headers is wrong');
  return undefined;
}

/** Whether these bytes start with the record's name. */
export function namesHeaderRecord(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, NAME.length) === NAME;
}
