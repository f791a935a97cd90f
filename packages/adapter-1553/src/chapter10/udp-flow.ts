import { PacketScanner } from './packet-scanner.js';
import { HEADER_BYTES, packetLengthAt, viewOf, type Packet } from './packet.js';
import type { Tally } from './tally.js';
import type { Datagram, TransferFormat } from './udp-header.js';
import { UdpSequencer, type Sequenced } from './udp-sequencer.js';

/** How long a datagram waits for one that was sent before it. */
export const REORDER_MS = 100;
const MAX_PARTIAL_BYTES = 32 * 2 ** 20;
const SEGMENT_OVERHEAD_BYTES = 256;

interface PartialPacket {
  readonly packetSequence: number;
  readonly segments: Uint8Array[];
  /** Unknown until the header is whole. */
  length: number | undefined;
  received: number;
}

/** Rebuilds the packets in one numbered run of datagrams. */
export class UdpFlow {
  readonly #sequencer: UdpSequencer;
  readonly #scanner: PacketScanner;
  /** By channel, since the segments of different channels may take turns. */
  readonly #partials = new Map<number, PartialPacket>();
  #partialBytes = 0;
  #waiting: { sequence: number; sinceMs: number } | undefined;

  constructor(
    readonly format: TransferFormat,
    readonly sequenceRange: number,
    tally: Tally,
    ignoreChecksums: boolean,
  ) {
    this.#sequencer = new UdpSequencer(tally.datagrams!, sequenceRange);
    this.#scanner = new PacketScanner(tally, ignoreChecksums, true);
  }

  get holdsDatagrams(): boolean {
    return this.#sequencer.oldestHeld !== undefined;
  }

  push(datagram: Datagram): Iterable<Packet> {
    return this.#assemble(this.#sequencer.push(datagram));
  }

  /** Gives up on datagrams that have been missing for too long. Call it while it holds any. */
  *expire(nowMs: number): Generator<Packet> {
    const waiting = this.#waiting;
    if (waiting && nowMs - waiting.sinceMs >= REORDER_MS) {
      yield* this.#assemble(this.#sequencer.releaseUpTo(waiting.sequence));
    }
    const oldest = this.#sequencer.oldestHeld;
    if (oldest === undefined) this.#waiting = undefined;
    else if (oldest !== waiting?.sequence) this.#waiting = { sequence: oldest, sinceMs: nowMs };
  }

  /** Stops waiting for any datagram that is missing. */
  flush(): Iterable<Packet> {
    return this.#assemble(this.#sequencer.flush());
  }

  /** After a silence, what looks like a repeat is the same recording being sent again. */
  *resume(): Generator<Packet> {
    yield* this.flush();
    this.#sequencer.forgetHistory();
  }

  *end(): Generator<Packet> {
    yield* this.flush();
    yield* this.#scanner.end();
  }

  *#assemble(datagrams: Iterable<Sequenced>): Generator<Packet> {
    for (const { datagram, place } of datagrams) {
      if (this.format === 3) {
        // The stream has moved on, and has no place for a late part.
        if (place === 'late') continue;
        if (place === 'after-gap') yield* this.#scanner.end();
        yield* this.#scanner.push(datagram.payload);
        continue;
      }
      // Format 2 does not number its packets, so after a gap an offset that fits may be another packet's.
      if (this.format === 2 && place === 'after-gap') {
        for (const channel of this.#partials.keys()) this.#forget(channel);
      }
      const whole = datagram.segment ? this.#addSegment(datagram, place === 'late') : datagram.payload;
      if (!whole) continue;
      yield* this.#scanner.push(whole);
      yield* this.#scanner.end();
    }
  }

  /** Gives the packet that this segment completes. */
  #addSegment({ segment, payload }: Datagram, late: boolean): Uint8Array | undefined {
    const { channel, packetSequence, offset } = segment!;
    if (
      offset === 0 &&
      payload.length >= HEADER_BYTES &&
      payload.length >= packetLengthAt(viewOf(payload), 0)
    ) {
      return payload;
    }
    if (late) return undefined;
    if (offset === 0) {
      this.#forget(channel);
      this.#partials.set(channel, { packetSequence, segments: [], length: undefined, received: 0 });
    }
    const partial = this.#partials.get(channel);
    if (partial?.packetSequence !== packetSequence || partial.received !== offset || payload.length === 0) {
      return undefined;
    }
    partial.segments.push(payload);
    partial.received += payload.length;
    this.#partialBytes += payload.length + SEGMENT_OVERHEAD_BYTES;
    if (partial.received >= HEADER_BYTES) {
      partial.length ??= packetLengthAt(viewOf(Buffer.concat(partial.segments, HEADER_BYTES)), 0);
    }
    if (partial.received >= (partial.length ?? Infinity)) {
      this.#forget(channel);
      return Buffer.concat(partial.segments);
    }
    for (const oldest of this.#partials.keys()) {
      if (this.#partialBytes <= MAX_PARTIAL_BYTES) break;
      this.#forget(oldest);
    }
    return undefined;
  }

  #forget(channel: number): void {
    const partial = this.#partials.get(channel);
    if (partial) this.#partialBytes -= partial.received + partial.segments.length * SEGMENT_OVERHEAD_BYTES;
    this.#partials.delete(channel);
  }
}
