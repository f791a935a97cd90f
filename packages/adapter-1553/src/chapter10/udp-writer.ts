import { LongeronError } from '@longeron/core';

/** How packets are cut into datagrams. */
export interface UdpWriterOptions {
  /** The transfer format. Default 1. */
  readonly format?: 1 | 3;
  /** From 64 to 65,507. Default 1,472, which fills an Ethernet frame. */
  readonly maxDatagramBytes?: number;
}

const WHOLE_HEADER_BYTES = 4;
const SEGMENT_HEADER_BYTES = 12;
const STREAM_HEADER_BYTES = 8;

/** Turns Chapter 10 packets into the datagrams of a UDP transfer format. It holds nothing back between calls. */
export class UdpWriter {
  readonly #format: 1 | 3;
  readonly #maxBytes: number;
  #sequence = 0;

  constructor({ format = 1, maxDatagramBytes = 1472 }: UdpWriterOptions = {}) {
    if (format !== 1 && format !== 3) {
      throw new LongeronError('INVALID_OPTION', `the UDP transfer format is ${String(format)}; use 1 or 3`);
    }
    if (!Number.isInteger(maxDatagramBytes) || maxDatagramBytes < 64 || maxDatagramBytes > 65_507) {
      throw new LongeronError('INVALID_OPTION', 'maxDatagramBytes must be a whole number from 64 to 65507');
    }
    this.#format = format;
    this.#maxBytes = maxDatagramBytes;
  }

  /** The datagrams that carry these whole packets. */
  write(packets: readonly Uint8Array[]): Uint8Array[] {
    return this.#format === 3 ? this.#stream(packets) : packets.flatMap((packet) => this.#framed(packet));
  }

  /** Format 1: a packet travels whole if it fits, and else in segments. */
  #framed(packet: Uint8Array): Uint8Array[] {
    if (WHOLE_HEADER_BYTES + packet.length <= this.#maxBytes) {
      return [Buffer.concat([this.#format1Header(WHOLE_HEADER_BYTES, 0x01), packet])];
    }
    return pieces(packet, this.#maxBytes - SEGMENT_HEADER_BYTES).map(({ offset, bytes }) => {
      const header = this.#format1Header(SEGMENT_HEADER_BYTES, 0x11);
      header.set(packet.subarray(2, 4), 4); // The packet's channel,
      header.set(packet.subarray(13, 14), 6); // and its sequence number.
      header.writeUInt32LE(offset, 8);
      return Buffer.concat([header, bytes]);
    });
  }

  #format1Header(length: number, typeAndFormat: number): Buffer {
    const header = Buffer.alloc(length);
    header[0] = typeAndFormat;
    header.writeUIntLE(this.#sequence++ % 2 ** 24, 1, 3);
    return header;
  }

  /** Format 3: the payloads form one byte stream, with no source id. */
  #stream(packets: readonly Uint8Array[]): Uint8Array[] {
    let next = 0;
    let nextStart = 0;
    return pieces(Buffer.concat(packets), this.#maxBytes - STREAM_HEADER_BYTES).map(({ offset, bytes }) => {
      while (nextStart < offset) nextStart += packets[next++]!.length;
      const startsPacket = nextStart < offset + bytes.length;
      const header = Buffer.alloc(STREAM_HEADER_BYTES);
      header[0] = 0x03;
      header.writeUInt16LE(startsPacket ? STREAM_HEADER_BYTES + nextStart - offset : 0, 2);
      header.writeUInt32LE(this.#sequence++ % 2 ** 32, 4);
      return Buffer.concat([header, bytes]);
    });
  }
}

function pieces(whole: Uint8Array, maxBytes: number): { offset: number; bytes: Uint8Array }[] {
  // Packets are multiples of four bytes, and receivers written in C expect the same of each piece.
  const step = maxBytes - (maxBytes % 4);
  return Array.from({ length: Math.ceil(whole.length / step) }, (_, index) => ({
    offset: index * step,
    bytes: whole.subarray(index * step, (index + 1) * step),
  }));
}
