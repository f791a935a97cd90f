import {
  BROADCAST_RT,
  isModeSubaddress,
  isTransmit,
  rtOf,
  subaddressOf,
  wordCountOf,
} from './command-word.js';
import { couldBeStatusOf, excusesData } from './status-word.js';
import type { Transaction, TransactionError } from './transaction.js';

/** Shared by every sound transaction. */
export const NO_ERRORS: readonly TransactionError[] = Object.freeze([]);
const WRONG_LENGTH: readonly TransactionError[] = Object.freeze(['length']);

/** Four words a turn, since the loop's own checks cost as much as the copying. */
function copyOf(words: ArrayLike<number>, start: number, count: number): number[] {
  const copy = new Array<number>(count);
  let at = 0;
  for (; at + 4 <= count; at += 4) {
    copy[at] = words[start + at]!;
    copy[at + 1] = words[start + at + 1]!;
    copy[at + 2] = words[start + at + 2]!;
    copy[at + 3] = words[start + at + 3]!;
  }
  for (; at < count; at++) copy[at] = words[start + at]!;
  return copy;
}

/**
 * Makes a transaction of the words that a monitor saw, from `start` up to `end` (at least one), by whichever of
 * the ten formats they follow. Only the monitor can tell an RT-to-RT transfer, by the second word's sync.
 * Words that fit no format are kept as data.
 */
export function transactionOf(
  time: string,
  channel: number,
  bus: Transaction['bus'],
  rtToRt: boolean,
  errors: readonly TransactionError[],
  words: ArrayLike<number>,
  start = 0,
  end = words.length,
): Transaction {
  const first = words[start++]!;
  const rt = rtOf(first);
  const subaddress = subaddressOf(first);
  const transmit = isTransmit(first);
  const commands = rtToRt && start < end ? [first, words[start++]!] : [first];
  const sending = commands[commands.length - 1]!;
  const wordCount = wordCountOf(sending);
  const terminalSends = rtToRt || transmit;
  const terminalReceives = (rtToRt || !transmit) && rt !== BROADCAST_RT;

  const leading = terminalSends && start < end ? words[start++]! : -1;
  let trailing = -1;
  if (terminalReceives && start < end) {
    const last = words[end - 1]!;
    const whole = end - start === wordCount + 1;
    const timedOut = errors.length > 0 && errors.includes('timeout');
    // With a word too many or too few, position no longer tells a status from data, so its address must.
    if (whole ? !timedOut || couldBeStatusOf(last, rt) : !timedOut && couldBeStatusOf(last, rt)) {
      trailing = last;
      end--;
    }
  }

  const data = copyOf(words, start, end - start);

  if (errors.length === 0) {
    let fits = data.length === wordCount && terminalReceives === trailing >= 0;
    if (rtToRt && wordCountOf(first) !== wordCount) fits = false;
    if (terminalSends && leading < 0) fits = !rtToRt && rt === BROADCAST_RT;
    else if (terminalSends && data.length === 0 && excusesData(leading)) fits = true;
    errors = fits ? NO_ERRORS : WRONG_LENGTH;
  }

  let kind: Transaction['kind'] = transmit ? 'rt-to-bc' : 'bc-to-rt';
  if (rtToRt) kind = 'rt-to-rt';
  else if (isModeSubaddress(subaddress)) kind = 'mode';

  let statuses: number[];
  if (leading < 0) statuses = trailing < 0 ? [] : [trailing];
  else statuses = trailing < 0 ? [leading] : [leading, trailing];

  const direction = transmit ? 'transmit' : 'receive';
  return { time, channel, bus, kind, rt, direction, subaddress, commands, statuses, data, errors };
}

/** A transaction's words as they followed each other on the bus. */
export function wordsOf({ kind, direction, commands, statuses, data }: Transaction): number[] {
  const leading = kind === 'rt-to-rt' || direction === 'transmit' ? 1 : 0;
  return [...commands, ...statuses.slice(0, leading), ...data, ...statuses.slice(leading)];
}
