import { rtOf } from './command-word.js';

/** The bit of each flag in a status word. */
export const STATUS_BITS = {
  messageError: 1 << 10,
  instrumentation: 1 << 9,
  serviceRequest: 1 << 8,
  broadcastReceived: 1 << 4,
  busy: 1 << 3,
  subsystemFlag: 1 << 2,
  busControlAccepted: 1 << 1,
  terminalFlag: 1 << 0,
} as const;

const RESERVED_BITS = 0b1110_0000;

/** The name of a flag in a status word. */
export type StatusFlag = keyof typeof STATUS_BITS;

/** The fields of a status word. */
export type StatusWord = { readonly rt: number } & Readonly<Record<StatusFlag, boolean>>;

/** Names the terminal and the flags in one of a transaction's `statuses`. */
export function parseStatusWord(word: number): StatusWord {
  const flags = Object.entries(STATUS_BITS).map(([flag, bit]) => [flag, (word & bit) !== 0]);
  return { rt: rtOf(word), ...(Object.fromEntries(flags) as Record<StatusFlag, boolean>) };
}

export function statusWord(rt: number, flags: Partial<Record<StatusFlag, boolean>> = {}): number {
  let word = rt << 11;
  for (const [flag, bit] of Object.entries(STATUS_BITS)) if (flags[flag as StatusFlag]) word |= bit;
  return word;
}

/** A terminal that is busy, or reports a message error, may answer a transmit command with no data. */
export const excusesData = (status: number): boolean =>
  (status & (STATUS_BITS.busy | STATUS_BITS.messageError)) !== 0;

export const couldBeStatusOf = (word: number, rt: number): boolean =>
  rtOf(word) === rt && (word & RESERVED_BITS) === 0;
