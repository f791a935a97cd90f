import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import type { Device } from '../device/device.js';
import type { Transaction } from '../protocol/transaction.js';

/** A device, and the bench that it is wired to. The tests transmit, so never use a bus that flies. */
export interface DeviceUnderTest {
  /** For the titles of the tests. */
  readonly name: string;
  /** Opens the device afresh, once for each test. */
  open(): Device | Promise<Device>;
  /** The channel that is wired to the bench. */
  readonly channel: number;
  /** The roles that the device has besides monitoring. */
  readonly roles: readonly ('busController' | 'remoteTerminal')[];
  /** An address at which nothing on the bench answers. */
  readonly freeRt: number;
  /** For a bus controller: a terminal on the bench that receives and transmits two words on this subaddress. */
  readonly peer?: { readonly rt: number; readonly subaddress: number };
  /** For a device that is no bus controller: opens one that is, on the same bus and channel id. */
  openController?(): Device | Promise<Device>;
  /** Default: the global `describe` and `it`, as mocha has them. */
  readonly runner?: TestRunner;
}

/** What the tests need of mocha, `node:test` or their like. */
export interface TestRunner {
  /** Groups tests. */
  describe(title: string, body: () => void): unknown;
  /** Declares a test. */
  it(title: string, body: () => Promise<void>): unknown;
}

const PATIENCE_MS = 10_000;

/** Fails with what was awaited, where a runner's time-out would not say. */
export async function inTime<T>(what: string, promise: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () => reject(new assert.AssertionError({ message: `waited in vain for ${what}` })),
      PATIENCE_MS,
    );
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

/** One test's open device, with all that its monitor has shown. */
export class Bench {
  readonly seen: Transaction[] = [];
  readonly #batches: AsyncIterator<readonly Transaction[]>;

  constructor(readonly device: Device) {
    this.#batches = device.monitor()[Symbol.asyncIterator]();
  }

  /** Reads the monitor until it has shown this transaction. */
  async readUntil(transaction: Transaction): Promise<void> {
    // Another card's clock gives the same words another time.
    const isIt = (seen: Transaction): boolean =>
      isDeepStrictEqual({ ...seen, time: '' }, { ...transaction, time: '' });
    const reading = async (): Promise<void> => {
      while (!this.seen.some(isIt))
        assert.ok(await this.#read(), 'the monitor ended before the device was closed');
    };
    await inTime(`the monitor to show ${JSON.stringify(transaction)}`, reading());
  }

  async readToEnd(): Promise<void> {
    while (await this.#read());
  }

  async #read(): Promise<boolean> {
    const next = await this.#batches.next();
    if (!next.done) this.seen.push(...next.value);
    return !next.done;
  }
}
