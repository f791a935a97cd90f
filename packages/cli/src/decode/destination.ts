import type { DecodedMessage, Transaction } from '@longeron/adapter-1553';

/** Where `decode` writes. It is given either transactions or messages, never both. */
export interface Destination {
  transactions(transactions: readonly Transaction[]): Promise<void> | undefined;
  messages(messages: readonly DecodedMessage[]): Promise<void> | undefined;
  /** Finishes what it has written, and may say what that was. */
  end(): Promise<string | void>;
}
