import minimal from 'protobufjs/minimal.js';
import { LongeronError } from '../errors.js';

export const BATCH_VERSION = '1';

/** What a payload takes in a batch: itself and its length as a varint. */
export function packedSize(payload: Uint8Array): number {
  let size = payload.length + 1;
  for (let rest = payload.length; rest > 127; rest >>>= 7) size++;
  return size;
}

/** Joins payloads whose packed sizes add up to `size`. */
export function pack(payloads: readonly Uint8Array[], size: number): Uint8Array {
  const batch = Buffer.allocUnsafe(size);
  let offset = 0;
  for (const payload of payloads) {
    let rest = payload.length;
    for (; rest > 127; rest >>>= 7) batch[offset++] = (rest & 127) | 128;
    batch[offset++] = rest;
    batch.set(payload, offset);
    offset += payload.length;
  }
  return batch;
}

/** Splits a batch. A damaged one gives no payloads at all, since any of them might be misaligned. */
export function unpack(batch: Uint8Array, version: string): Uint8Array[] {
  if (version !== BATCH_VERSION) {
    throw new LongeronError('INVALID_PAYLOAD', 'the batch has a format that this release does not know');
  }
  const { buffer, byteOffset } = batch;
  const reader = new minimal.Reader(batch);
  const payloads: Uint8Array[] = [];
  while (reader.pos < reader.len) {
    const length = reader.uint32();
    const start = reader.pos;
    if (length > reader.len - start) throw new LongeronError('INVALID_PAYLOAD', 'the batch is cut short');
    payloads.push(new Uint8Array(buffer, byteOffset + start, length));
    reader.pos += length;
  }
  return payloads;
}
