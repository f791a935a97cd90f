import { findHeader, isHeaderAt, viewOf } from './packet.js';

/** The three transfer formats of Chapter 10 over UDP. */
export type TransferFormat = 1 | 2 | 3;

/** A datagram, with its transfer header taken apart. */
export interface Datagram {
  readonly sequence: number;
  /** Where the sequence numbers wrap. */
  readonly sequenceRange: number;
  /** In format 3, one socket may carry several sources. */
  readonly sourceId: number;
  /** Where the payload belongs in a packet. Without this it is whole packets, or in format 3 part of a stream. */
  readonly segment?: { readonly channel: number; readonly packetSequence: number; readonly offset: number };
  readonly payload: Uint8Array;
}

function parseFormat1(bytes: Uint8Array, view: DataView): Datagram | undefined {
  if (bytes.length < 4) return undefined;
  const numbers = { sequence: view.getUint32(0, true) >>> 8, sequenceRange: 2 ** 24, sourceId: 0 };
  if (bytes[0] === 0x01) return { ...numbers, payload: bytes.subarray(4) };
  if (bytes[0] !== 0x11 || bytes.length < 12) return undefined;
  const segment = {
    channel: view.getUint16(4, true),
    packetSequence: bytes[6]!,
    offset: view.getUint32(8, true),
  };
  return { ...numbers, segment, payload: bytes.subarray(12) };
}

function parseFormat2(bytes: Uint8Array, view: DataView): Datagram | undefined {
  if (bytes.length < 12 || (bytes[3]! & 15) !== 2) return undefined;
  // The size field is left alone: senders disagree on its unit, and the packet's header has the length.
  const offset = (bytes[4]! << 16) | view.getUint16(8);
  return {
    sequence: view.getUint32(0) >>> 8,
    sequenceRange: 2 ** 24,
    sourceId: 0,
    segment: { channel: view.getUint16(10), packetSequence: 0, offset },
    payload: bytes.subarray(12),
  };
}

function parseFormat3(bytes: Uint8Array, view: DataView): Datagram | undefined {
  if (bytes.length < 8 || (bytes[0]! & 15) !== 3 || bytes[0]! >> 4 > 4) return undefined;
  const sequenceRange = 2 ** (32 - 4 * (bytes[0]! >> 4));
  const word = view.getUint32(4, true);
  const sourceId = Math.floor(word / sequenceRange);
  return { sequence: word % sequenceRange, sequenceRange, sourceId, payload: bytes.subarray(8) };
}

const PARSERS = { 1: parseFormat1, 2: parseFormat2, 3: parseFormat3 };

/** Reads a datagram as one of the given format, unless it cannot be. */
export function parseDatagram(format: TransferFormat, bytes: Uint8Array): Datagram | undefined {
  return PARSERS[format](bytes, viewOf(bytes));
}

/**
 * The format of a datagram in which a packet starts. Format 2 begins with its sequence number, which can look
 * like either of the others, so the judge is where a valid packet header sits.
 */
export function detectFormat(bytes: Uint8Array): TransferFormat | undefined {
  for (const format of [1, 2] as const) {
    const datagram = parseDatagram(format, bytes);
    if (!datagram) continue;
    const { segment, payload } = datagram;
    const view = viewOf(payload);
    if (!isHeaderAt(view, 0)) continue;
    if (!segment || (segment.offset === 0 && segment.channel === view.getUint16(2, true))) return format;
  }
  if (parseDatagram(3, bytes) && findHeader(viewOf(bytes), 8, bytes.length) >= 0) return 3;
  return undefined;
}
