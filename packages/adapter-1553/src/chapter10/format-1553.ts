import { NO_ERRORS, transactionOf } from '../protocol/formats.js';
import type { Transaction, TransactionError } from '../protocol/transaction.js';
import { stampFormatOf, type Clock } from './clock.js';
import type { Packet } from './packet.js';
import type { Tally } from './tally.js';

/** The bits of a message's block status word. */
export const BUS_B_BIT = 1 << 13;
export const RT_TO_RT_BIT = 1 << 11;
export const ERROR_BITS: readonly (readonly [TransactionError, number])[] = [
  ['message', 1 << 12],
  ['format', 1 << 10],
  ['timeout', 1 << 9],
  ['word-count', 1 << 5],
  ['sync', 1 << 4],
  ['word', 1 << 3],
];
const ANY_ERROR = ERROR_BITS.reduce((mask, [, bit]) => mask | bit, 0);

/** Before a message's own words come four of stamp, the block status, the response gaps and the length. */
const STATUS_WORD = 4;
const LENGTH_WORD = 6;
const HEADER_WORDS = 7;
const FIRST_MESSAGE_WORD = 2;

function errorsOf(blockStatus: number): readonly TransactionError[] {
  return ERROR_BITS.filter(([, bit]) => blockStatus & bit).map(([error]) => error);
}

function wordsIn(body: Uint8Array): Uint16Array {
  // After an odd number of junk bytes, words lie at odd addresses.
  const aligned = body.byteOffset % 2 === 0 ? body : new Uint8Array(body);
  return new Uint16Array(aligned.buffer, aligned.byteOffset, aligned.length >> 1);
}

/** Whether the messages' lengths add up to the body. If not, any of them may be the wrong one. */
function lengthsFit(words: Uint16Array, count: number): boolean {
  let at = FIRST_MESSAGE_WORD;
  for (let message = 0; message < count; message++) {
    if (at + HEADER_WORDS > words.length || words[at + LENGTH_WORD]! % 2 !== 0) return false;
    at += HEADER_WORDS + (words[at + LENGTH_WORD]! >> 1);
  }
  if (at > words.length) return false;
  return (
    words.length - at <= HEADER_WORDS || words.subarray(at).every((word) => word === 0 || word === 0xffff)
  );
}

/** Adds the transactions of a 1553 packet to `into`: all, or none if the packet does not hold together. */
export function read1553(packet: Packet, clock: Clock, tally: Tally, into: Transaction[]): void {
  const { channel, offset } = packet;
  const stampFormat = stampFormatOf(packet.flags);
  if (!stampFormat) return tally.addDamage('time', offset);
  const words = wordsIn(packet.body);
  const count = words[0]! | ((words[1]! & 0xff) << 16);
  if (!lengthsFit(words, count)) return tally.addDamage('length', offset);

  const before = into.length;
  for (let message = 0, at = FIRST_MESSAGE_WORD; message < count; message++) {
    const status = words[at + STATUS_WORD]!;
    const start = at + HEADER_WORDS;
    // Step by the recorded length: after a time-out it is shorter than the command word says.
    const end = start + (words[at + LENGTH_WORD]! >> 1);
    if (end > start) {
      const time = clock.timeOf(stampFormat, words, at);
      const bus = status & BUS_B_BIT ? 'B' : 'A';
      const errors = status & ANY_ERROR ? errorsOf(status) : NO_ERRORS;
      into.push(transactionOf(time, channel, bus, (status & RT_TO_RT_BIT) !== 0, errors, words, start, end));
    } else {
      tally.addDamage('empty', offset);
    }
    at = end;
  }
  if (!clock.isSet && stampFormat !== 'ieee1588') tally.untimed += into.length - before;
}
