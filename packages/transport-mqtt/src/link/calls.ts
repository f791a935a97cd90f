import type { LongeronError } from '@longeron/core';

/** What waits for the broker. When a link breaks, the client fails some callbacks unexplained, and others never. */
export class Calls {
  readonly #open = new Set<(error: LongeronError) => void>();
  #failure: LongeronError | undefined;

  make<T>(start: (resolve: (value: T) => void, reject: (error: LongeronError) => void) => void): Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      const settleBy =
        <V>(settle: (value: V) => void) =>
        (value: V): void => {
          this.#open.delete(reject);
          settle(value);
        };
      this.#open.add(reject);
      start(settleBy(resolve), settleBy(reject));
    });
  }

  /** Rejects the open calls, and all later ones. */
  fail(failure: LongeronError): void {
    this.#failure = failure;
    for (const reject of this.#open) reject(failure);
    this.#open.clear();
  }
}
