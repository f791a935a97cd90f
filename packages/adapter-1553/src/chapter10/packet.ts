export const SYNC = 0xeb25;
export const HEADER_BYTES = 24;
export const SECONDARY_HEADER_BYTES = 12;
const MAX_PACKET_BYTES = 524_288;
const MAX_SETUP_BYTES = 134_217_728;

export const DATA_TYPES = { setup: 0x01, time: 0x11, networkTime: 0x12, mil1553: 0x19 } as const;

export const PACKET_FLAGS = { secondaryHeader: 0x80, secondaryStamps: 0x40, overflow: 0x10 } as const;

/** A Chapter 10 packet. Its body is only valid until the next packet is taken. */
export interface Packet {
  readonly offset: number;
  readonly channel: number;
  readonly sequence: number;
  readonly flags: number;
  readonly dataType: number;
  /** The recorder's 48-bit counter of 100 ns ticks. */
  readonly counter: number;
  readonly body: Uint8Array;
  /** A checksum is wrong. Only setup records come through so, unless checksums are ignored. */
  readonly stale: boolean;
}

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export const counterAt = (view: DataView, at: number): number =>
  view.getUint32(at, true) + view.getUint16(at + 4, true) * 2 ** 32;

export const packetLengthAt = (view: DataView, header: number): number => view.getUint32(header + 4, true);

export const headerBytesOf = (flags: number): number =>
  flags & PACKET_FLAGS.secondaryHeader ? HEADER_BYTES + SECONDARY_HEADER_BYTES : HEADER_BYTES;

export const checksumBytesOf = (flags: number): number => (1 << (flags & 3)) >> 1;

/** How many bytes of filler the header's lengths leave: negative if no packet can have those lengths. */
export function fillerBytesAt(view: DataView, header: number): number {
  const length = packetLengthAt(view, header);
  const isSetup = view.getUint8(header + 15) === DATA_TYPES.setup;
  if (length > (isSetup ? MAX_SETUP_BYTES : MAX_PACKET_BYTES)) return -1;
  const flags = view.getUint8(header + 14);
  return length - headerBytesOf(flags) - view.getUint32(header + 8, true) - checksumBytesOf(flags);
}

/** Adds up units of 1, 2 or 4 bytes, in a sum of the same size. */
function sum(view: DataView, start: number, end: number, unitBytes: number): number {
  let total = 0;
  if (unitBytes === 4) {
    for (let at = start; at + 4 <= end; at += 4) total = (total + view.getInt32(at, true)) | 0;
    return total;
  }
  if (unitBytes === 2) {
    for (let at = start; at + 2 <= end; at += 2) total = (total + view.getUint16(at, true)) & 0xffff;
    return total;
  }
  for (let at = start; at < end; at++) total = (total + view.getUint8(at)) & 0xff;
  return total;
}

export const headerChecksumHolds = (view: DataView, header: number): boolean =>
  sum(view, header, header + 22, 2) === view.getUint16(header + 22, true);

/** Checks the secondary header and the body of a whole packet, as far as it has checksums for them. */
export function contentChecksumsHold(view: DataView, header: number): boolean {
  const flags = view.getUint8(header + 14);
  const body = header + headerBytesOf(flags);
  if (flags & PACKET_FLAGS.secondaryHeader) {
    const stated = view.getUint16(body - 2, true);
    let bytes = 0;
    for (let at = header + HEADER_BYTES; at < body - 2; at++) bytes += view.getUint8(at);
    // Some writers add up its words, where the standard adds up its bytes.
    if (stated !== bytes && stated !== sum(view, header + HEADER_BYTES, body - 2, 2)) return false;
  }
  const size = checksumBytesOf(flags);
  if (size === 0) return true;
  const end = header + packetLengthAt(view, header) - size;
  return sum(view, body, end, size) === sum(view, end, end + size, size);
}

/**
 * Whether a packet starts here, by evidence that chance bytes do not give: the header's checksum, or else two
 * lengths that agree closely.
 */
export function isHeaderAt(view: DataView, at: number): boolean {
  if (at + HEADER_BYTES > view.byteLength || view.getUint16(at, true) !== SYNC) return false;
  const filler = fillerBytesAt(view, at);
  if (filler < 0) return false;
  return headerChecksumHolds(view, at) || (filler < 32 && packetLengthAt(view, at) % 4 === 0);
}

/** Where the first packet starts from `start` up to `end`, or -1. */
export function findHeader(view: DataView, start: number, end: number): number {
  const last = Math.min(end - 1, view.byteLength - HEADER_BYTES);
  for (let at = start; at <= last; at++) {
    if (view.getUint8(at) === (SYNC & 0xff) && isHeaderAt(view, at)) return at;
  }
  return -1;
}

const FAMILIES = [
  'computer-generated',
  'PCM',
  'time',
  'MIL-STD-1553',
  'analog',
  'discrete',
  'message',
  'ARINC 429',
  'video',
  'image',
  'UART',
  'IEEE 1394',
  'parallel',
  'Ethernet',
  'position',
  'CAN or Fibre Channel',
];

/** What a data type carries. Each kind of data has eight formats. */
export function dataTypeName(dataType: number): string {
  if (dataType === DATA_TYPES.setup) return 'setup record';
  if (dataType === 0x1a) return '16PP194';
  return FAMILIES[dataType >> 3] ?? `type 0x${dataType.toString(16)}`;
}
