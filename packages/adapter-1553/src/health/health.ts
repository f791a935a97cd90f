import type { Transaction, TransactionError } from '../protocol/transaction.js';

/** How many transactions had each kind of error. A kind that never came is absent. */
export type ErrorCounts = Readonly<Partial<Record<TransactionError, number>>>;

/** The state of one 1553 channel. Counts run from the start of the adapter, and rates from the last report. */
export interface Health {
  /** Of the channel's latest transaction. */
  readonly time?: string;
  readonly channel: number;
  /** From the setup record. */
  readonly name?: string;
  /** Of transactions. */
  readonly count: number;
  /** In recorded time, whatever the speed. */
  readonly rateHz: number;
  readonly errors: ErrorCounts;
  /** The share of time with a word on the bus. */
  readonly busLoadPercent: number;
  /** Sound transactions with data that no message of the ICD describes. */
  readonly unmatched: number;
  /** Terminals that never answered in the last interval in which they were commanded. */
  readonly silentTerminals: readonly number[];
  /** The names of the messages that are overdue by their ICD rate. */
  readonly staleMessages: readonly string[];
  readonly gaps: InputGaps;
  readonly subaddresses: readonly SubaddressHealth[];
  readonly messages: readonly MessageHealth[];
}

/** What the input has lost. */
export interface InputGaps {
  /** Of this channel, by their sequence numbers. */
  readonly missingPackets: number;
  /** Packets of this channel that say that the recorder lost data. */
  readonly overflows: number;
  /** In the whole source. */
  readonly damagedPlaces: number;
  /** In the whole source. */
  readonly lostDatagrams: number;
  /** Of the whole source. */
  readonly reconnects: number;
}

/** The traffic at one subaddress. An RT-to-RT transfer counts at both ends. */
export interface SubaddressHealth extends Pick<Transaction, 'rt' | 'direction' | 'subaddress'> {
  readonly count: number;
  readonly rateHz: number;
  readonly errors: ErrorCounts;
}

/** One message of the ICD. Its `count` and `rateHz` are of those that were decoded. */
export interface MessageHealth extends SubaddressHealth {
  readonly name: string;
  /** How many `rejectWhen` turned away. */
  readonly rejected: number;
  /** The ICD's `rate`. */
  readonly expectedRateHz?: number;
  /** It is overdue by the ICD's `rate`. */
  readonly stale: boolean;
}
