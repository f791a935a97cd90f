/** What can be wrong with a transaction: the recorder's flags, or `length` when the words do not fit the command. */
export type TransactionError = 'message' | 'format' | 'timeout' | 'word-count' | 'sync' | 'word' | 'length';

/** One exchange on a 1553 bus. Words are in bus order, and none is lost. */
export interface Transaction {
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: 'A' | 'B';
  readonly kind: 'bc-to-rt' | 'rt-to-bc' | 'rt-to-rt' | 'mode';
  /** The terminal in the first command word: 31 for a broadcast. */
  readonly rt: number;
  /** As that terminal sees it. */
  readonly direction: 'receive' | 'transmit';
  readonly subaddress: number;
  readonly commands: readonly number[];
  readonly statuses: readonly number[];
  readonly data: readonly number[];
  readonly errors: readonly TransactionError[];
}
