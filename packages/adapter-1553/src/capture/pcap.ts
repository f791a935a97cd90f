import { ByteWindow } from '../chapter10/byte-window.js';
import { viewOf } from '../chapter10/packet.js';

const MAX_RECORD_BYTES = 16 * 2 ** 20;
const MAX_INTERFACES = 4096;
const FILE_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;
const BLOCK_FRAME_BYTES = 12;

/** With microsecond and nanosecond stamps. */
const PCAP_MAGICS = [0xa1b2c3d4, 0xa1b23c4d];
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const BLOCKS = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 };

/** A captured frame. Its bytes are only valid until the next frame is taken. */
export interface Frame {
  readonly linkType: number;
  readonly bytes: Uint8Array;
}

/** Whether a file's first four bytes are those of pcap or pcapng. */
export function isCapture(start: Uint8Array): boolean {
  if (start.length < 4) return false;
  const magics = [true, false].map((littleEndian) => viewOf(start).getUint32(0, littleEndian));
  return magics.some((magic) => magic === BLOCKS.section || PCAP_MAGICS.includes(magic));
}

/** Splits a pcap or pcapng file into frames, wherever its chunks end. */
export class PcapScanner {
  readonly #window = new ByteWindow();
  #format: 'pcap' | 'pcapng' | undefined;
  #littleEndian = true;
  #linkTypes: number[] = [];
  #broken = false;

  /** A record had an impossible length. Records have no marker to search for, so nothing after it can be read. */
  get broken(): boolean {
    return this.#broken;
  }

  /** Where the record starts that is broken or not yet whole, if there is one. */
  get unreadOffset(): number | undefined {
    return this.#window.available > 0 ? this.#window.offset : undefined;
  }

  *push(chunk: Uint8Array): Generator<Frame> {
    const window = this.#window;
    window.append(chunk);
    if (!this.#format && !this.#readFileHeader()) return;
    while (!this.#broken) {
      const length = this.#format === 'pcap' ? this.#recordLength() : this.#blockLength();
      if (length === undefined || window.available < length) return;
      const frame =
        this.#format === 'pcap' ? this.#frame(0, RECORD_HEADER_BYTES, length) : this.#readBlock(length);
      if (this.#broken) return;
      window.position += length;
      if (frame) yield frame;
    }
  }

  #uint32(at: number): number {
    return this.#window.view.getUint32(this.#window.position + at, this.#littleEndian);
  }

  #uint16(at: number): number {
    return this.#window.view.getUint16(this.#window.position + at, this.#littleEndian);
  }

  #readFileHeader(): boolean {
    if (this.#window.available < FILE_HEADER_BYTES) return false;
    this.#format = this.#uint32(0) === BLOCKS.section ? 'pcapng' : 'pcap';
    if (this.#format === 'pcap') {
      this.#littleEndian = PCAP_MAGICS.includes(this.#uint32(0));
      // The upper bits say whether frames end in a check sequence, which IP's own length leaves out anyway.
      this.#linkTypes = [this.#uint32(20) & 0xffff];
      this.#window.position += FILE_HEADER_BYTES;
    }
    return true;
  }

  #recordLength(): number | undefined {
    if (this.#window.available < RECORD_HEADER_BYTES) return undefined;
    const length = RECORD_HEADER_BYTES + this.#uint32(8);
    this.#broken = length > MAX_RECORD_BYTES;
    return this.#broken ? undefined : length;
  }

  #blockLength(): number | undefined {
    if (this.#window.available < BLOCK_FRAME_BYTES) return undefined;
    if (this.#uint32(0) === BLOCKS.section && this.#uint32(8) !== BYTE_ORDER_MAGIC) {
      this.#littleEndian = this.#window.bytes[this.#window.position + 8] === (BYTE_ORDER_MAGIC & 0xff);
    }
    const length = this.#uint32(4);
    this.#broken = length < BLOCK_FRAME_BYTES || length > MAX_RECORD_BYTES || length % 4 !== 0;
    return this.#broken ? undefined : length;
  }

  #readBlock(length: number): Frame | undefined {
    const type = this.#uint32(0);
    const end = length - 4;
    this.#broken = this.#uint32(end) !== length;
    if (type === BLOCKS.section) this.#linkTypes = [];
    if (type === BLOCKS.interface && this.#linkTypes.length < MAX_INTERFACES)
      this.#linkTypes.push(this.#uint16(8));
    if (type === BLOCKS.simplePacket) return this.#frame(0, 12, Math.min(end, 12 + this.#uint32(8)));
    if ((type !== BLOCKS.packet && type !== BLOCKS.oldPacket) || end < 28) return undefined;
    const interfaceId = type === BLOCKS.packet ? this.#uint32(8) : this.#uint16(8);
    return this.#frame(interfaceId, 28, Math.min(end, 28 + this.#uint32(20)));
  }

  #frame(interfaceId: number, start: number, end: number): Frame | undefined {
    const { bytes, position } = this.#window;
    const linkType = this.#linkTypes[interfaceId];
    if (linkType === undefined) return undefined;
    return { linkType, bytes: bytes.subarray(position + start, position + end) };
  }
}
