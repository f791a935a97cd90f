const WINDOW_MS = 2000;

/** Milliseconds since 1970, on a clock that never steps back. */
export function nowMs(): number {
  return performance.timeOrigin + performance.now();
}

/** How long a silence must last to mean that a message of this rate has stopped. */
export function staleAfterMs(rateHz: number): number {
  return Math.max(3000 / rateHz, 2000);
}

/** Counts messages, and gives their rate over the last few seconds with no timer. */
export class RateMeter {
  count = 0;
  lastAtMs = 0;
  // Both marks are on the last message before a pause, so that slow and bursty topics measure whole periods.
  #older = { count: 0, atMs: 0 };
  #newer = this.#older;

  add(atMs: number): void {
    if (this.count === 0 || this.#hasRestarted(atMs)) {
      this.#older = this.#newer = { count: this.count + 1, atMs };
    } else if (atMs - this.#newer.atMs >= WINDOW_MS && atMs - this.lastAtMs > this.#meanIntervalMs() / 2) {
      this.#older = this.#newer;
      this.#newer = { count: this.count, atMs: this.lastAtMs };
    }
    this.count++;
    this.lastAtMs = atMs;
  }

  /** Zero before the second message, and once the messages have stopped. */
  rateHz(atMs: number): number {
    const intervalMs = this.#meanIntervalMs();
    if (intervalMs === 0 || atMs - this.lastAtMs > staleAfterMs(1000 / intervalMs)) return 0;
    // A first burst says nothing about the rate until some time has passed.
    const spanMs = Math.max(this.lastAtMs - this.#older.atMs, 500);
    return Number(((1000 * (this.count - this.#older.count)) / spanMs).toPrecision(4));
  }

  #meanIntervalMs(): number {
    return (this.lastAtMs - this.#older.atMs) / Math.max(this.count - this.#older.count, 1);
  }

  /** Whether a steady flow had stopped. Its silence is no part of the new rate. */
  #hasRestarted(atMs: number): boolean {
    const silenceMs = atMs - this.lastAtMs;
    const spanMs = this.lastAtMs - this.#older.atMs;
    return spanMs >= WINDOW_MS && silenceMs > 2 * spanMs;
  }
}
