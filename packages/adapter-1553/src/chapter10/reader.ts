import type { Transaction } from '../protocol/transaction.js';
import { Clock } from './clock.js';
import { read1553 } from './format-1553.js';
import { DATA_TYPES, PACKET_FLAGS, type Packet } from './packet.js';
import type { Tally } from './tally.js';
import { readTimePacket } from './time-packet.js';
import { Tmats, type ChannelSetup } from './tmats.js';

/** An array leaves once it has this many: enough to spread the cost of a promise, and few enough to die young. */
const ARRAY_LENGTH = 1000;
const MAX_WAITING_BYTES = 8 * 2 ** 20;
const PACKET_OVERHEAD_BYTES = 256;

/** Turns packets into transactions, by the time packets and setup records among them. */
export class Chapter10Reader {
  readonly #clock: Clock;
  /** Copies of the 1553 packets that wait for the first time packet, until the wait is over. */
  #waiting: Packet[] | undefined = [];
  #waitingBytes = 0;
  #ready: Transaction[] = [];
  /** The setup record whose packets are arriving. */
  #tmats: Tmats | undefined;
  #setup = new Map<number, ChannelSetup>();
  #warnedOfSetup = false;
  readonly #lastSequences = new Map<number, number>();
  #channels: Map<number, readonly string[]> | undefined;

  constructor(
    private readonly tally: Tally,
    year: number | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.#clock = new Clock(year, warn);
  }

  /** The 1553 channels that the setup record declares or the packets show. A new map after each change. */
  get channels(): ReadonlyMap<number, readonly string[]> {
    if (this.#channels) return this.#channels;
    const declared = [...this.#setup].filter(([, { is1553 }]) => is1553).map(([id]) => id);
    const ids = [...declared, ...this.#lastSequences.keys()].sort((a, b) => a - b);
    return (this.#channels = new Map(ids.map((id) => [id, this.#setup.get(id)?.names ?? []])));
  }

  get waitsForTime(): boolean {
    return this.#waitingBytes > 0;
  }

  *read(packets: Iterable<Packet>): Generator<Transaction[]> {
    for (const packet of packets) {
      const { dataType } = packet;
      this.tally.packets[dataType] = (this.tally.packets[dataType] ?? 0) + 1;
      if (dataType === DATA_TYPES.setup) {
        // Channel names may change here, and what came before belongs under the old ones.
        if (this.#ready.length > 0) yield this.#takeReady();
        this.#readSetup(packet);
        continue;
      }
      if (this.#tmats) this.#finishSetup();
      if (dataType === DATA_TYPES.mil1553) this.#read1553(packet);
      else if (dataType === DATA_TYPES.time || dataType === DATA_TYPES.networkTime) this.#readTime(packet);

      if (this.#waiting && (this.#clock.isSet || this.#waitingBytes > MAX_WAITING_BYTES))
        yield* this.stopWaiting();
      if (this.#ready.length >= ARRAY_LENGTH) yield this.#takeReady();
    }
    if (this.#ready.length > 0) yield this.#takeReady();
  }

  /** Gives the transactions that wait for a time packet, whether or not it has come. */
  *stopWaiting(): Generator<Transaction[]> {
    if (this.#tmats) this.#finishSetup();
    const waiting = this.#waiting ?? [];
    this.#waiting = undefined;
    this.#waitingBytes = 0;
    for (const packet of waiting) {
      read1553(packet, this.#clock, this.tally, this.#ready);
      if (this.#ready.length >= ARRAY_LENGTH) yield this.#takeReady();
    }
    if (this.#ready.length > 0) yield this.#takeReady();
  }

  #takeReady(): Transaction[] {
    const ready = this.#ready;
    this.#ready = [];
    return ready;
  }

  #read1553(packet: Packet): void {
    this.#noteGaps(packet);
    if (!this.#waiting) return read1553(packet, this.#clock, this.tally, this.#ready);
    this.#waiting.push({ ...packet, body: packet.body.slice() });
    this.#waitingBytes += packet.body.length + PACKET_OVERHEAD_BYTES;
  }

  #noteGaps({ channel, sequence, flags }: Packet): void {
    const { missingPackets, overflows } = this.tally;
    if (flags & PACKET_FLAGS.overflow) overflows[channel] = (overflows[channel] ?? 0) + 1;
    const last = this.#lastSequences.get(channel);
    this.#lastSequences.set(channel, sequence);
    if (last === undefined) {
      this.#channels = undefined;
      return;
    }
    // A step back is a recorder that has started again, or a writer that does not count.
    const skipped = (sequence - last - 1) & 0xff;
    if (skipped > 0 && skipped < 128) missingPackets[channel] = (missingPackets[channel] ?? 0) + skipped;
  }

  #readTime(packet: Packet): void {
    const reading = readTimePacket(packet);
    if (reading) this.#clock.set(reading, packet.counter);
    else this.tally.addDamage('time', packet.offset);
  }

  #readSetup({ body, stale, offset }: Packet): void {
    (this.#tmats ??= new Tmats()).add(body);
    if (!stale || this.#warnedOfSetup) return;
    this.#warnedOfSetup = true;
    this.warn(
      `the setup record (TMATS) at byte ${offset} has a wrong checksum, as after editing; it is used`,
    );
  }

  #finishSetup(): void {
    const channels = this.#tmats!.channels();
    this.#tmats = undefined;
    if (channels.size === 0) return;
    this.#setup = channels;
    this.#channels = undefined;
  }
}
