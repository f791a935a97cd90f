/** A listener that holds this much gets only what it can start on. Core sizes its window for smaller messages. */
const MAX_HELD_BYTES = 64 * 2 ** 20;

/**
 * How many messages a listener should have in hand. What one member of a group fetches ahead, the others cannot work
 * on. So a member fetches only what it can start, plus what it has lately shown that it finishes within a tick or two.
 */
export class Window {
  readonly #most: number;
  readonly #concurrency: number;
  readonly #isShared: boolean;
  /** The number of the current tick. */
  now = 0;
  #heldBytes = 0;
  #quickThisTick = 0;
  #quickLastTick = 0;

  constructor(most: number, concurrency: number, isShared: boolean) {
    this.#most = most;
    this.#concurrency = Math.min(most, concurrency);
    this.#isShared = isShared;
  }

  get size(): number {
    if (this.#heldBytes >= MAX_HELD_BYTES) return this.#concurrency;
    if (!this.#isShared) return this.#most;
    // Twice as many, so that it doubles with each round trip, however long the link.
    return Math.min(this.#most, this.#concurrency + 2 * Math.max(this.#quickThisTick, this.#quickLastTick));
  }

  received(bytes: number): void {
    this.#heldBytes += bytes;
  }

  finished(bytes: number, receivedAt: number): void {
    this.#heldBytes -= bytes;
    if (this.now - receivedAt <= 1) this.#quickThisTick++;
  }

  tick(): void {
    this.now++;
    this.#quickLastTick = this.#quickThisTick;
    this.#quickThisTick = 0;
  }
}
