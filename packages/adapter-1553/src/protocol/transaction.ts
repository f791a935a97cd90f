/** What can be wrong with a transaction: the recorder's flags, or `length` when the words do not fit the command. */
export type TransactionError = 'message' | 'format' | 'timeout' | 'word-count' | 'sync' | 'word' | 'length';

/** One exchange on a 1553 bus. Words are in bus order, and none is lost. */
export interface Transaction {
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  /** The recorder's channel id: one channel for each dual-redundant bus. */
  readonly channel: number;
  /** Which of the channel's two redundant wires carried it. */
  readonly bus: 'A' | 'B';
  /** `mode` is a mode code, with a data word or without. */
  readonly kind: 'bc-to-rt' | 'rt-to-bc' | 'rt-to-rt' | 'mode';
  /** The terminal in the first command word: 31 for a broadcast. */
  readonly rt: number;
  /** As that terminal sees it. */
  readonly direction: 'receive' | 'transmit';
  /** That of the first command word: 0 or 31 for a mode code. */
  readonly subaddress: number;
  /** One word, or for an RT-to-RT transfer the receive and then the transmit command. See `parseCommandWord`. */
  readonly commands: readonly number[];
  /** One word for each terminal that answered. See `parseStatusWord`. */
  readonly statuses: readonly number[];
  /** The data words, and any words that fit no format. */
  readonly data: readonly number[];
  /** Empty for a sound transaction. One with errors is never decoded. */
  readonly errors: readonly TransactionError[];
}
