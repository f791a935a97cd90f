import type { DamageKind } from '../sources/source.js';
import { ByteWindow } from './byte-window.js';
import {
  checksumBytesOf,
  contentChecksumsHold,
  counterAt,
  DATA_TYPES,
  fillerBytesAt,
  findHeader,
  HEADER_BYTES,
  headerBytesOf,
  headerChecksumHolds,
  isHeaderAt,
  packetLengthAt,
  SYNC,
  type Packet,
} from './packet.js';
import type { Tally } from './tally.js';

const SYNC_BYTES = Buffer.from([SYNC & 0xff, SYNC >> 8]);

/**
 * Finds the packets in a stream of bytes, and reads on past damage. What it gives and reports does not depend on
 * where the chunks end.
 */
export class PacketScanner {
  readonly #window = new ByteWindow();
  /** How many bytes must be at hand before another look is worth it. */
  #needed = HEADER_BYTES;
  /** Between damage and the next packet, further junk belongs to the same damage. */
  #recovering: boolean;
  /** The bytes of packets that were given up and then searched for other packets. */
  #searchedTwice = 0;

  constructor(
    private readonly tally: Tally,
    private readonly ignoreChecksums: boolean,
    joinsMidStream = false,
  ) {
    this.#recovering = joinsMidStream;
  }

  /** Gives the packets that this chunk completes. Take them all before the next call. */
  *push(chunk: Uint8Array): Generator<Packet> {
    this.#window.append(chunk);
    while (this.#window.available >= this.#needed) {
      const packet = this.#step(false);
      if (packet) yield packet;
    }
  }

  /** Gives what is left at the end of the input, or at a gap in it. Later chunks may start in mid-packet. */
  *end(): Generator<Packet> {
    const window = this.#window;
    while (window.available >= HEADER_BYTES) {
      const packet = this.#step(true);
      if (packet) yield packet;
    }
    if (window.available > 0 && !this.#recovering) {
      const cut = window.available >= 2 && window.view.getUint16(window.position, true) === SYNC;
      this.tally.addDamage(cut ? 'cut' : 'junk', window.offset);
    }
    window.position += window.available;
    this.#needed = HEADER_BYTES;
    this.#recovering = true;
  }

  /** Takes a packet, skips damage, or raises `#needed`. */
  #step(ended: boolean): Packet | undefined {
    const { view, position, available } = this.#window;
    this.#needed = HEADER_BYTES;
    if (view.getUint16(position, true) !== SYNC) return this.#skipJunk();

    const fits = fillerBytesAt(view, position) >= 0;
    const headerHolds = headerChecksumHolds(view, position);
    const lenient = this.ignoreChecksums || view.getUint8(position + 15) === DATA_TYPES.setup;
    if (!headerHolds && this.#recovering && !isHeaderAt(view, position)) return this.#skipJunk();
    if (!fits) return this.#skip('length', 2);
    if (!headerHolds && !lenient) return this.#skip('checksum', 2);

    const length = packetLengthAt(view, position);
    if (available < length) return ended ? this.#skip('cut', 2) : this.#wait(length);

    const sound = headerHolds && contentChecksumsHold(view, position);
    if (sound && checksumBytesOf(view.getUint8(position + 14)) > 1) return this.#take(length, false);
    return this.#judgeDoubtful(length, sound, lenient, ended);
  }

  /**
   * A packet that no checksum vouches for may have lost its end, so that its length reaches into the packets
   * after it. Its data may also just look like packets. What follows it tells the two apart.
   */
  #judgeDoubtful(length: number, sound: boolean, lenient: boolean, ended: boolean): Packet | undefined {
    const { bytes, view, position, available } = this.#window;
    const end = position + length;
    const followed = isHeaderAt(view, end) || (ended && available === length);
    const padded = fillerBytesAt(view, position) >= HEADER_BYTES;
    let inner = -1;
    if (!followed || padded) {
      const dataEnd = end - fillerBytesAt(view, position) - checksumBytesOf(bytes[position + 14]!);
      // Even its header may have been cut short.
      const start = followed ? dataEnd : position + 2;
      const mayHoldHeader =
        bytes.subarray(start, end).includes(SYNC_BYTES) || bytes[end - 1] === SYNC_BYTES[0];
      if (mayHoldHeader && !ended && available < length + HEADER_BYTES)
        return this.#wait(length + HEADER_BYTES);
      if (mayHoldHeader) inner = findHeader(view, start, end);
    }
    if (inner < 0) return sound || lenient ? this.#take(length, !sound) : this.#skip('checksum', length);

    // Headers that each claim a long packet would otherwise have the same bytes summed thousands of times.
    const affordable = this.#searchedTwice < 4 * this.#window.offset + 2 ** 22;
    if (affordable) this.#searchedTwice += length;
    return this.#skip('length', affordable ? inner - position : length);
  }

  #take(length: number, stale: boolean): Packet {
    const { bytes, view, position, offset } = this.#window;
    const flags = view.getUint8(position + 14);
    const body = bytes.byteOffset + position + headerBytesOf(flags);
    this.#window.position += length;
    this.#recovering = false;
    return {
      offset,
      channel: view.getUint16(position + 2, true),
      sequence: view.getUint8(position + 13),
      flags,
      dataType: view.getUint8(position + 15),
      counter: counterAt(view, position + 16),
      body: new Uint8Array(bytes.buffer, body, view.getUint32(position + 8, true)),
      stale,
    };
  }

  #wait(bytes: number): undefined {
    this.#needed = bytes;
  }

  #skip(damage: DamageKind | undefined, bytes: number): undefined {
    if (damage) this.tally.addDamage(damage, this.#window.offset);
    this.#window.position += bytes;
    this.#recovering = true;
  }

  #skipJunk(): undefined {
    const { bytes, position } = this.#window;
    const sync = bytes.indexOf(SYNC_BYTES, position + 1);
    // The last byte may be the first of a sync pattern.
    return this.#skip(this.#recovering ? undefined : 'junk', (sync < 0 ? bytes.length - 1 : sync) - position);
  }
}
