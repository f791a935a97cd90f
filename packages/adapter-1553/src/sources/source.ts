import type { Icd } from '../icd/icd.js';
import type { Transaction } from '../protocol/transaction.js';

/**
 * Transactions from a recording, a network or a device, in arrays, in the order of arrival. Iterate it once:
 * leaving the loop closes it.
 */
export interface Source extends AsyncIterable<readonly Transaction[]> {
  /** What messages call it: a path, or a URL with the port that was bound. */
  readonly name: string;
  /** Its traffic comes at a pace of its own, so the adapter sets none. */
  readonly live: boolean;
  /** The 1553 channels known so far, by id, each with its names from the setup record. A new map after each change. */
  readonly channels: ReadonlyMap<number, readonly string[]>;
  /** The ICD that a simulated source follows. */
  readonly icd?: Icd;
  /** What it has read and lost so far. A device need not count. */
  stats?(): SourceStats;
  /** Ends the iteration after what has already been read, and frees the file, socket or device. */
  close(): Promise<void>;
}

/**
 * What can be wrong with Chapter 10 input: bytes that are no packet, a packet with a wrong checksum, with lengths
 * that do not fit, cut short, or with no valid time, and a message with no words.
 */
export type DamageKind = 'junk' | 'checksum' | 'length' | 'cut' | 'time' | 'empty';

/** The places where input had one kind of damage. */
export interface Damage {
  readonly count: number;
  /** The first ten byte offsets. In a capture or over UDP, they count the bytes of reassembled packets. */
  readonly offsets: readonly number[];
}

/** What a source has read and lost. */
export interface SourceStats {
  readonly bytes: number;
  /** The size of a file. */
  readonly totalBytes?: number;
  /** Sound packets by their data type, such as 0x19 for 1553. */
  readonly packets: Readonly<Record<number, number>>;
  readonly damage: Readonly<Partial<Record<DamageKind, Damage>>>;
  /** By channel: 1553 packets that never came or were damaged, as their sequence numbers show. */
  readonly missingPackets: Readonly<Record<number, number>>;
  /** By channel: 1553 packets in which the recorder says that its buffer overflowed. */
  readonly overflows: Readonly<Record<number, number>>;
  /** Transactions that could not wait for a time packet, and are timed by the counter from 1970. */
  readonly untimed: number;
  /** Of `udp://` and captures. */
  readonly datagrams?: DatagramStats;
  /** Of `tcp://`. */
  readonly reconnects?: number;
}

/** Counts of UDP datagrams. */
export interface DatagramStats {
  readonly received: number;
  readonly lost: number;
  readonly repeated: number;
  readonly reordered: number;
  /** Not Chapter 10 in any transfer format. */
  readonly foreign: number;
  /** Received, but given up because the reader was too far behind. */
  readonly dropped: number;
}
