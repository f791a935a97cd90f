import Denque from 'denque';
import { describeBounds, type Bounds } from '../bus/bounds.js';
import type { Counter } from '../bus/counters.js';
import { deferred, type Deferred } from '../bus/deferred.js';
import type { ErrorChannel } from '../bus/error-channel.js';
import { keep, type Delivery } from './delivery.js';

export interface InboxOptions {
  readonly pattern: string;
  readonly bounds: Bounds;
  readonly concurrency: number;
  readonly counter: Counter;
  readonly errors: ErrorChannel;
  /** Returns a promise only if the message is not done with yet. It never fails. */
  readonly process: (delivery: Delivery) => Promise<void> | undefined;
}

/** One listener's bounded queue. While the handler keeps up, messages pass straight through. */
export class Inbox {
  readonly #waiting = new Denque<Delivery>();
  #bytes = 0;
  #running = 0;
  #isOpen = true;
  #idle: Deferred | undefined;
  #dropCause: string | undefined;

  constructor(private readonly options: InboxOptions) {}

  offer(delivery: Delivery): void {
    if (!this.#isOpen) return;
    this.options.counter.received++;
    if (this.#running < this.options.concurrency) this.#run(delivery);
    else this.#enqueue(delivery);
  }

  /** Takes no more messages, and resolves when those that it has are done with. */
  drain(): Promise<void> {
    this.#isOpen = false;
    return this.#running === 0 ? Promise.resolve() : (this.#idle ??= deferred()).promise;
  }

  /** Removes waiting messages, and returns how many of them the broker will not send again. */
  discard(isUnwanted: (delivery: Delivery) => boolean): number {
    let lost = 0;
    for (let left = this.#waiting.length; left > 0; left--) {
      const delivery = this.#shift();
      if (!isUnwanted(delivery)) this.#push(delivery);
      else if (!delivery.done) lost++;
    }
    return lost;
  }

  #run(delivery: Delivery): void {
    // Counted while it runs, since a handler may end its own listener.
    this.#running++;
    const pending = this.options.process(delivery);
    if (pending) void pending.then(this.#finished);
    else if (--this.#running === 0 && this.#waiting.isEmpty()) this.#idle?.resolve();
  }

  readonly #finished = (): void => {
    this.#running--;
    while (this.#running < this.options.concurrency && !this.#waiting.isEmpty()) this.#run(this.#shift());
    if (this.#running === 0) this.#idle?.resolve();
  };

  #enqueue(delivery: Delivery): void {
    const { bounds } = this.options;
    const size = delivery.payload.length;
    const isFull = (): boolean =>
      this.#waiting.length >= bounds.maxMessages || this.#bytes + size > bounds.maxBytes;
    let evicted: Delivery | undefined;
    // The subscription's window bounds at-least-once messages, which are never dropped.
    if (!delivery.done && isFull()) {
      if (bounds.drop === 'newest' || size > bounds.maxBytes) return this.#dropped();
      while (isFull()) {
        evicted = this.#shift();
        this.#dropped();
      }
    }
    this.#push(keep(delivery, evicted));
  }

  #dropped(): void {
    const { pattern, bounds, counter, errors } = this.options;
    counter.dropped++;
    errors.dropped(
      pattern,
      (this.#dropCause ??= `a listener fell behind by more than ${describeBounds(bounds)}`),
      1,
    );
  }

  #push(delivery: Delivery): void {
    this.#waiting.push(delivery);
    this.#bytes += delivery.payload.length;
  }

  #shift(): Delivery {
    const delivery = this.#waiting.shift()!;
    this.#bytes -= delivery.payload.length;
    return delivery;
  }
}
