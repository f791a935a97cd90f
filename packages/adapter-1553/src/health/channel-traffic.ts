import { BROADCAST_RT, parseCommandWord, rtOf } from '../protocol/command-word.js';
import { excusesData } from '../protocol/status-word.js';
import type { Transaction, TransactionError } from '../protocol/transaction.js';

/** Far more buses than any aircraft has. Damaged input can name 65,536. */
export const MAX_CHANNELS = 256;

const WORD_MS = 0.02;
/** The terminal, direction and subaddress are the top 11 bits of a command word. */
const ADDRESS_SHIFT = 5;

/** A running count of some traffic, and of its errors. */
export class Counter {
  count = 0;
  readonly errors: Partial<Record<TransactionError, number>> = {};
  #marked = 0;

  addErrors(errors: readonly TransactionError[]): void {
    for (const error of errors) this.errors[error] = (this.errors[error] ?? 0) + 1;
  }

  /** The rate since the last call, over the given time. */
  takeRateHz(intervalMs: number): number {
    const fresh = this.count - this.#marked;
    this.#marked = this.count;
    return intervalMs > 0 ? (1000 * fresh) / intervalMs : 0;
  }
}

/** Counts one channel's transactions, with no need of an ICD. */
export class ChannelTraffic {
  readonly total = new Counter();
  firstTime: string | undefined;
  lastTime: string | undefined;
  readonly #byAddress = new Array<Counter | undefined>(2 ** 11).fill(undefined);
  #words = 0;
  /** Each of these has a bit for each terminal. */
  #commanded = 0;
  #answered = 0;
  #silent = 0;

  add({ time, commands, statuses, data, errors }: Transaction): void {
    this.firstTime ??= time;
    this.lastTime = time;
    this.total.count++;
    this.#words += commands.length + statuses.length + data.length;
    if (errors.length > 0) this.total.addErrors(errors);

    // Backwards, which is the order in which the terminals answer.
    for (let turn = 0; turn < commands.length; turn++) {
      const command = commands[commands.length - 1 - turn]!;
      const counter = (this.#byAddress[command >> ADDRESS_SHIFT] ??= new Counter());
      counter.count++;
      if (errors.length > 0) counter.addErrors(errors);
      // A receiver that was sent nothing has nothing to answer.
      if (turn > 0 && (statuses.length === 0 || (data.length === 0 && excusesData(statuses[0]!)))) continue;
      this.#commanded |= 1 << rtOf(command);
      if (turn < statuses.length) this.#answered |= 1 << rtOf(command);
    }
  }

  /** The addresses that have had traffic, by terminal, then direction, then subaddress. */
  subaddresses(): (Pick<Transaction, 'rt' | 'direction' | 'subaddress'> & { counter: Counter })[] {
    return this.#byAddress.flatMap((counter, address) => {
      if (!counter) return [];
      const { rt, direction, subaddress } = parseCommandWord(address << ADDRESS_SHIFT);
      return { rt, direction, subaddress, counter };
    });
  }

  /** The share of the given time that words have taken since the last call. */
  takeLoadPercent(intervalMs: number): number {
    const busyMs = this.#words * WORD_MS;
    this.#words = 0;
    return intervalMs > 0 ? Math.min(100, (100 * busyMs) / intervalMs) : 0;
  }

  /** The terminals that have not answered since the last call. Those not commanded since then stay as they were. */
  takeSilentTerminals(): number[] {
    this.#silent = (this.#silent | this.#commanded) & ~this.#answered;
    this.#commanded = this.#answered = 0;
    return Array.from({ length: BROADCAST_RT }, (_, rt) => rt).filter((rt) => this.#silent & (1 << rt));
  }
}
