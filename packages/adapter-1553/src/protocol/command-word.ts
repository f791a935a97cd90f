import type { Transaction } from './transaction.js';

/** The terminal address that every terminal hears and none answers. */
export const BROADCAST_RT = 31;

/** The most data words that one message carries. */
export const MAX_DATA_WORDS = 32;

/** The fields of a command word. */
export interface CommandWord {
  readonly rt: number;
  readonly direction: Transaction['direction'];
  readonly subaddress: number;
  /** How many data words it asks for: 1 to 32, or for a mode code 0 or 1. */
  readonly wordCount: number;
  /** Present on subaddresses 0 and 31. */
  readonly modeCode?: number;
}

/** The terminal address of a command or status word. */
export const rtOf = (word: number): number => word >> 11;

export const isTransmit = (command: number): boolean => (command & 0x400) !== 0;

export const subaddressOf = (command: number): number => (command >> 5) & 31;

export const isModeSubaddress = (subaddress: number): boolean => subaddress === 0 || subaddress === 31;

/** How many data words a command word asks for. */
export function wordCountOf(command: number): number {
  const low = command & 31;
  if (isModeSubaddress(subaddressOf(command))) return low >> 4;
  return low === 0 ? MAX_DATA_WORDS : low;
}

/** Names the fields in one of a transaction's `commands`. */
export function parseCommandWord(word: number): CommandWord {
  const subaddress = subaddressOf(word);
  return {
    rt: rtOf(word),
    direction: isTransmit(word) ? 'transmit' : 'receive',
    subaddress,
    wordCount: wordCountOf(word),
    ...(isModeSubaddress(subaddress) && { modeCode: word & 31 }),
  };
}

/** Packs a command. `countOrCode` is a word count from 1 to 32, or on subaddresses 0 and 31 a mode code. */
export function commandWord(
  rt: number,
  direction: Transaction['direction'],
  subaddress: number,
  countOrCode: number,
): number {
  return (rt << 11) | (direction === 'transmit' ? 0x400 : 0) | (subaddress << 5) | (countOrCode & 31);
}
