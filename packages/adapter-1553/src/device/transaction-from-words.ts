import { LongeronError } from '@longeron/core';
import { NO_ERRORS, transactionOf } from '../protocol/formats.js';
import type { Transaction, TransactionError } from '../protocol/transaction.js';

/** One message as a card's monitor reports it. */
export interface MonitoredWords {
  /** When its first word began, in nanoseconds since 1970 UTC. */
  readonly timeNs: bigint;
  /** A key of the device's `channels`. */
  readonly channel: number;
  /** Which of the channel's two redundant wires carried it. */
  readonly bus: 'A' | 'B';
  /** Command, status and data words in bus order, each from 0 to 65,535. */
  readonly words: ArrayLike<number>;
  /** The second word is a command too, which only the card can tell. */
  readonly rtToRt?: boolean;
  /** The card's flags, in any order. */
  readonly errors?: readonly Exclude<TransactionError, 'length'>[];
}

const FLAGS = ['message', 'format', 'timeout', 'word-count', 'sync', 'word'] as const;

/** Sorts a message's words into commands, statuses and data, by whichever of the ten formats they follow. */
export function transactionFromWords(monitored: MonitoredWords): Transaction {
  const { timeNs, channel, bus, rtToRt = false, errors = [] } = monitored;
  const words = Array.from(monitored.words);
  if (words.length === 0 || words.some((word) => word !== (word & 0xffff))) {
    throw new LongeronError('INVALID_VALUE', 'a transaction needs one or more words, each from 0 to 65535');
  }
  const unknown = errors.find((error) => !FLAGS.includes(error));
  if (unknown !== undefined) {
    throw new LongeronError('INVALID_VALUE', `${unknown} is not an error flag; use ${FLAGS.join(', ')}`);
  }
  const milliseconds = new Date(Number(timeNs / 1_000_000n)).toISOString().slice(0, -1);
  const time = `${milliseconds}${String(timeNs % 1_000_000n).padStart(6, '0')}Z`;
  const flags = errors.length > 0 ? FLAGS.filter((flag) => errors.includes(flag)) : NO_ERRORS;
  return transactionOf(time, channel, bus, rtToRt, flags, words);
}
