import type { LongeronError } from '@longeron/core';

/** Sends a request, and settles a call by its answer. */
export type Send<T> = (resolve: (value: T) => void, reject: (error: LongeronError) => void) => void;

const CHECK_EVERY_MS = 1000;

/** What waits for the broker. When a link breaks, the client fails some callbacks unexplained, and others never. */
export class Calls {
  readonly #open = new Set<(error: LongeronError) => void>();
  /** How to repeat each request whose answer is insisted on. */
  readonly #repeats = new Set<() => void>();
  readonly #roundTrip: (onAnswer: () => void) => void;
  #timer: NodeJS.Timeout | undefined;
  #failure: LongeronError | undefined;

  constructor(roundTrip: (onAnswer: () => void) => void) {
    this.#roundTrip = roundTrip;
  }

  make<T>(send: Send<T>): Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      const settleBy =
        <V>(settle: (value: V) => void) =>
        (value: V): void => {
          this.#open.delete(reject);
          settle(value);
        };
      this.#open.add(reject);
      send(settleBy(resolve), settleBy(reject));
    });
  }

  /**
   * A call that is sent again if a later one is answered first. Mosquitto drops any packet, answers included, that
   * finds `max_queued_messages` others waiting for the socket.
   */
  insist<T>(send: Send<T>): Promise<T> {
    return this.make((resolve, reject) => {
      const repeat = (): void =>
        send(
          (value) => this.#repeats.delete(repeat) && resolve(value),
          (error) => this.#repeats.delete(repeat) && reject(error),
        );
      this.#repeats.add(repeat);
      if (!this.#timer) this.#timer = setTimeout(() => this.#check(), CHECK_EVERY_MS).unref();
      repeat();
    });
  }

  /** Rejects the open calls, and all later ones. */
  fail(failure: LongeronError): void {
    this.#failure = failure;
    for (const reject of this.#open) reject(failure);
    this.#open.clear();
    this.#repeats.clear();
  }

  #check(): void {
    this.#timer = undefined;
    if (this.#repeats.size === 0) return;
    const earlier = [...this.#repeats];
    this.#timer = setTimeout(() => this.#check(), CHECK_EVERY_MS).unref();
    this.#roundTrip(() => {
      for (const repeat of earlier) if (this.#repeats.has(repeat)) repeat();
    });
  }
}
