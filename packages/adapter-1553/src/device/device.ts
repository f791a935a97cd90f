import type { Icd } from '../icd/icd.js';
import type { Transaction } from '../protocol/transaction.js';

/**
 * A 1553 interface card. It opens as a monitor, and transmits nothing until one of its roles is asked for.
 * Leave out a role that the card lacks. The comments here are the contract, which `testDevice` checks.
 */
export interface Device {
  /** The card's channels by id, each with the names by which an ICD or a config may call it. */
  readonly channels: ReadonlyMap<number, readonly string[]>;
  /**
   * Every transaction since the device opened, its own included, in order of time on each channel. It is
   * called once. It ends after `close`, and throws if the card fails.
   */
  monitor(): AsyncIterable<readonly Transaction[]>;
  /** Becomes the channel's bus controller, which stays silent between transfers. */
  busController?(channel: number): Promise<BusController>;
  /**
   * Becomes the terminal at address `rt`, on these subaddresses alone. On any other it gives no answer, or
   * where the card cannot keep silent, a status with the message error flag.
   */
  remoteTerminal?(channel: number, rt: number, subaddresses: Subaddresses): Promise<RemoteTerminal>;
  /** Ends every role, settles every promise, and leaves nothing that keeps the process alive. It may be called twice. */
  close(): Promise<void>;
}

/** The controller of one channel. */
export interface BusController {
  /**
   * Transmits at once and once: it never queues or retries, and is not called again before it has settled.
   * It resolves to what happened on the bus, a time-out included, and rejects if the card failed or is closed.
   */
  transfer(transfer: Transfer): Promise<Transaction>;
}

/** The words that a bus controller puts on the bus. */
export interface Transfer {
  /** Which of the channel's two redundant wires to use. */
  readonly bus: 'A' | 'B';
  /** One command word, or for an RT-to-RT transfer the receive command and then the transmit command. */
  readonly commands: readonly number[];
  /** The data words of a receive command. Otherwise empty. */
  readonly data: readonly number[];
}

/** The subaddresses on which a terminal answers. */
export interface Subaddresses {
  /** Those on which it takes data. */
  readonly receive: readonly number[];
  /** Those from which it sends data. */
  readonly transmit: readonly number[];
}

/** One terminal that the card plays. What it receives shows in the device's `monitor`. */
export interface RemoteTerminal {
  /**
   * Replaces, all at once, the words that it sends from a subaddress. With none, as at first, it answers there
   * with the busy flag and no data.
   */
  setData(subaddress: number, words: readonly number[] | undefined): Promise<void>;
}

/** Opens a card: the default export of the module that `device.use` names. It gets the other keys of `device`. */
export type DeviceFactory<Options = Record<string, unknown>> = (
  options: Options,
  context: DeviceContext,
) => Device | Promise<Device>;

/** What the adapter gives a device. */
export interface DeviceContext {
  /** The folder to which paths in the options are relative. */
  readonly directory: string;
  /** The adapter's ICD, if it has one. */
  readonly icd?: Icd;
  /** Takes what the user should know, such as how many transactions an overrun has cost. */
  readonly onWarning: (message: string) => void;
}
