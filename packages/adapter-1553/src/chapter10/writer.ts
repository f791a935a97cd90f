import { LongeronError } from '@longeron/core';
import { rtOf } from '../protocol/command-word.js';
import { wordsOf } from '../protocol/formats.js';
import { parseTime, TICKS_PER_SECOND } from '../protocol/time.js';
import type { Transaction } from '../protocol/transaction.js';
import { BUS_B_BIT, ERROR_BITS, RT_TO_RT_BIT } from './format-1553.js';
import { DATA_TYPES, HEADER_BYTES, SYNC } from './packet.js';
import { setupRecord, type RecordedChannel } from './setup-record.js';

/** What a recording holds, and how it is laid out. */
export interface Chapter10WriterOptions {
  /** The 1553 channels, with ids from 1 to 65,535. Time goes on the lowest id that they leave free. */
  readonly channels: readonly RecordedChannel[];
  /** How long a terminal takes to answer, in ticks of 100 ns. Default 80. */
  readonly responseTicks?: (rt: number) => number;
  /** The counter at the first time packet. Default 0. */
  readonly firstCounter?: number;
  /** Repeats the setup record before each time packet, for receivers that join a stream late. */
  readonly repeatSetup?: boolean;
}

const MESSAGE_HEADER_BYTES = 14;
const COUNTER_RANGE = 2 ** 48;
/** The packet header's and the setup record's codes for IRIG 106-07. */
const HEADER_VERSION = 0x03;
const SETUP_VERSION = 0x07;
const CHECKSUM_32_BITS = 0x03;
const STAMP_MARKS_FIRST_BIT = 1 << 30;
const MAX_BODY_BYTES = 32_768;
const MAX_PACKET_TICKS = TICKS_PER_SECOND / 10;
const MAX_FILLED_SECONDS = 3600;

/** The messages that wait to become one channel's next packet. */
interface OpenPacket {
  readonly body: Buffer;
  readonly ticks: number;
  length: number;
  count: number;
}

/** Turns transactions into a Chapter 10 recording: a setup record, a time packet each second, and 1553 packets. */
export class Chapter10Writer {
  readonly #options: Chapter10WriterOptions;
  readonly #channels: ReadonlySet<number>;
  readonly #timeChannel: number;
  readonly #setup: Buffer;
  readonly #sequences = new Map<number, number>();
  readonly #open = new Map<number, OpenPacket>();
  #ready: Uint8Array[] = [];
  #firstSecond: number | undefined;
  #lastSecond = -Infinity;

  constructor(options: Chapter10WriterOptions) {
    this.#options = options;
    this.#channels = new Set(options.channels.map(({ id }) => id));
    for (const id of this.#channels) {
      if (Number.isInteger(id) && id >= 1 && id <= 0xffff) continue;
      throw new LongeronError('INVALID_OPTION', `cannot record 1553 on channel ${id}; use 1 to 65535`);
    }
    let timeChannel = 1;
    while (this.#channels.has(timeChannel)) timeChannel++;
    this.#timeChannel = timeChannel;
    const text = setupRecord(options.channels, timeChannel);
    this.#setup = Buffer.concat([Buffer.of(SETUP_VERSION, 0, 0, 0), Buffer.from(text)]);
  }

  /** Takes transactions in order of time, and gives the packets that they complete. */
  write(transactions: readonly Transaction[]): Uint8Array[] {
    for (const transaction of transactions) this.#add(transaction);
    return this.#take();
  }

  /** Gives the packets that are still open. Call it last, or whenever a stream should not wait. */
  flush(): Uint8Array[] {
    if (this.#sequences.size === 0) this.#emit(0, DATA_TYPES.setup, 0, this.#setup);
    this.#closeAll();
    return this.#take();
  }

  #add(transaction: Transaction): void {
    const { channel, statuses } = transaction;
    if (!this.#channels.has(channel)) {
      throw new LongeronError('INVALID_VALUE', `channel ${channel} is not among the recording's channels`);
    }
    const { seconds, ticks: fraction } = parseTime(transaction.time);
    if (seconds > this.#lastSecond) this.#advanceClock(seconds);
    const ticks = this.#ticksAt(seconds) + fraction;
    const words = wordsOf(transaction);
    const packet = this.#packetWithRoom(channel, ticks, MESSAGE_HEADER_BYTES + 2 * words.length);

    const { body } = packet;
    let offset = body.writeUIntLE(this.#counterAt(ticks), packet.length, 6) + 2;
    offset = body.writeUInt16LE(blockStatus(transaction), offset);
    statuses.forEach((status, index) => {
      body[offset + index] = this.#options.responseTicks?.(rtOf(status)) ?? 80;
    });
    offset = body.writeUInt16LE(2 * words.length, offset + 2);
    for (const word of words) offset = body.writeUInt16LE(word, offset);
    packet.length = offset;
    packet.count++;
  }

  #advanceClock(now: number): void {
    this.#closeAll();
    this.#firstSecond ??= now;
    const filled = now - this.#lastSecond <= MAX_FILLED_SECONDS;
    for (let second = filled ? this.#lastSecond + 1 : now; second <= now; second++) {
      const ticks = this.#ticksAt(second);
      if (this.#sequences.size === 0 || this.#options.repeatSetup)
        this.#emit(0, DATA_TYPES.setup, ticks, this.#setup);
      this.#emit(this.#timeChannel, DATA_TYPES.time, ticks, timeBody(new Date(second * 1000)));
    }
    this.#lastSecond = now;
  }

  #packetWithRoom(channel: number, ticks: number, bytes: number): OpenPacket {
    const open = this.#open.get(channel);
    if (open && open.length + bytes <= MAX_BODY_BYTES && ticks - open.ticks < MAX_PACKET_TICKS) return open;
    // Closing every channel together keeps a quiet one's packet near its time.
    if (open) this.#closeAll();
    const packet = { body: Buffer.alloc(MAX_BODY_BYTES), ticks, length: 4, count: 0 };
    this.#open.set(channel, packet);
    return packet;
  }

  #closeAll(): void {
    for (const [channel, { body, ticks, length, count }] of this.#open) {
      body.writeUInt32LE(STAMP_MARKS_FIRST_BIT | count);
      this.#emit(channel, DATA_TYPES.mil1553, ticks, body.subarray(0, length));
    }
    this.#open.clear();
  }

  #emit(channel: number, type: number, ticks: number, body: Uint8Array): void {
    const sequence = this.#sequences.get(channel) ?? 0;
    this.#sequences.set(channel, (sequence + 1) & 0xff);
    this.#ready.push(framePacket(channel, type, sequence, this.#counterAt(ticks), body));
  }

  #ticksAt(second: number): number {
    return (second - this.#firstSecond!) * TICKS_PER_SECOND;
  }

  #counterAt(ticks: number): number {
    return ((((this.#options.firstCounter ?? 0) + ticks) % COUNTER_RANGE) + COUNTER_RANGE) % COUNTER_RANGE;
  }

  #take(): Uint8Array[] {
    const packets = this.#ready;
    this.#ready = [];
    return packets;
  }
}

function blockStatus({ bus, kind, errors }: Transaction): number {
  const route = (bus === 'B' ? BUS_B_BIT : 0) | (kind === 'rt-to-rt' ? RT_TO_RT_BIT : 0);
  return ERROR_BITS.reduce((status, [error, bit]) => (errors.includes(error) ? status | bit : status), route);
}

/** A time packet's body in the form with a date, so that no reader has to guess the year. */
function timeBody(date: Date): Uint8Array {
  const year = date.getUTCFullYear();
  const leapYear = new Date(Date.UTC(year, 1, 29)).getUTCMonth() === 1;
  const internalClock = 0x30;
  const hasDate = 0x02;
  const clock = [0, date.getUTCSeconds(), date.getUTCMinutes(), date.getUTCHours()];
  const calendar = [date.getUTCDate(), date.getUTCMonth() + 1, year % 100, Math.floor(year / 100)];
  const bcd = [...clock, ...calendar].map((value) => (Math.floor(value / 10) << 4) | (value % 10));
  return Uint8Array.of(internalClock, hasDate | Number(leapYear), 0, 0, ...bcd);
}

function framePacket(
  channel: number,
  type: number,
  sequence: number,
  counter: number,
  body: Uint8Array,
): Uint8Array {
  const checksumAt = HEADER_BYTES + 4 * Math.ceil(body.length / 4);
  const packet = Buffer.alloc(checksumAt + 4);
  packet.writeUInt16LE(SYNC, 0);
  packet.writeUInt16LE(channel, 2);
  packet.writeUInt32LE(packet.length, 4);
  packet.writeUInt32LE(body.length, 8);
  packet.set([HEADER_VERSION, sequence, CHECKSUM_32_BITS, type], 12);
  packet.writeUIntLE(counter, 16, 6);
  packet.set(body, HEADER_BYTES);

  let sum = 0;
  for (let offset = 0; offset < HEADER_BYTES - 2; offset += 2) sum += packet.readUInt16LE(offset);
  packet.writeUInt16LE(sum & 0xffff, HEADER_BYTES - 2);
  sum = 0;
  for (let offset = HEADER_BYTES; offset < checksumAt; offset += 4) {
    sum = (sum + packet.readUInt32LE(offset)) >>> 0;
  }
  packet.writeUInt32LE(sum, checksumAt);
  return packet;
}
