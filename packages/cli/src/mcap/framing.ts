import { MCAP_MAGIC, Opcode } from '@mcap/core';
import type { FileWindow } from './file-window.js';
import { namesHeaderRecord } from './header-record.js';

/** An opcode and a 64-bit length start every record. */
const PREFIX_BYTES = 9;
/** Offsets within a Chunk record. The compression's name and the records each follow their length. */
export const CHUNK = { startTime: 9, endTime: 17, compression: 37, fixedBytes: 49, peekBytes: 64 };
const SEARCH_BYTES = 2 ** 19;

/** The whole length of the record that starts with these bytes. Throws if it cannot be one. */
export function recordLength(head: Buffer, available: number): number {
  const length = head.length < PREFIX_BYTES ? Infinity : PREFIX_BYTES + Number(head.readBigUInt64LE(1));
  if (length > available) throw new Error('a record runs past the end of the file');
  const opcode = head[0] as Opcode;
  // Stepping over a record, or stopping at one, by a damaged opcode or length would lose messages unnoticed.
  const sound =
    head[0] !== 0 &&
    (opcode !== Opcode.HEADER || length === (headerLength(head) ?? length)) &&
    (opcode !== Opcode.DATA_END || length === PREFIX_BYTES + 4) &&
    (opcode !== Opcode.FOOTER || length + MCAP_MAGIC.length === available) &&
    (opcode !== Opcode.MESSAGE_INDEX || length === PREFIX_BYTES + 6 + head.readUInt32LE(PREFIX_BYTES + 2)) &&
    (hasChunkLayout(head) ? opcode === Opcode.CHUNK : opcode !== Opcode.CHUNK || length <= CHUNK.peekBytes) &&
    (opcode === Opcode.METADATA || !hasHeaderLayout(head));
  if (!sound) throw new Error('a record is malformed');
  return length;
}

/** A Header record is two strings. Gives nothing if the second starts beyond these bytes. */
function headerLength(head: Buffer): number | undefined {
  const second = PREFIX_BYTES + 4 + head.readUInt32LE(PREFIX_BYTES);
  return second + 4 <= head.length ? second + 4 + head.readUInt32LE(second) : undefined;
}

/** A chunk states its length twice, which other bytes all but never do. */
function hasChunkLayout(head: Buffer): boolean {
  if (head.length < CHUNK.fixedBytes) return false;
  const nameBytes = head.readUInt32LE(CHUNK.compression);
  if (nameBytes > head.length - CHUNK.fixedBytes) return false;
  const recordBytes = head.readBigUInt64LE(CHUNK.compression + 4 + nameBytes);
  const length = BigInt(CHUNK.fixedBytes - PREFIX_BYTES + nameBytes) + recordBytes;
  return recordBytes > 0n && head.readBigUInt64LE(1) === length;
}

function hasHeaderLayout(head: Buffer): boolean {
  return namesHeaderRecord(head.subarray(PREFIX_BYTES + 4));
}

/** The offset of the next chunk, or of the record of headers before it. */
export async function findResumption(file: FileWindow, from: number): Promise<number | undefined> {
  for (let start = from; start < file.size; start += SEARCH_BYTES) {
    const bytes = await file.read(start, SEARCH_BYTES + CHUNK.peekBytes);
    for (let at = 0; at < Math.min(bytes.length, SEARCH_BYTES); at++) {
      const opcode = bytes[at] as Opcode;
      if (opcode !== Opcode.CHUNK && opcode !== Opcode.METADATA) continue;
      const head = bytes.subarray(at, at + CHUNK.peekBytes);
      if (opcode === Opcode.CHUNK ? hasChunkLayout(head) : hasHeaderLayout(head)) return start + at;
    }
  }
  return undefined;
}
