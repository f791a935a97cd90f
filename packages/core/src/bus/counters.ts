import type { Counts } from './types.js';

export type Counter = { -readonly [Key in keyof Counts]: number };

const MAX_PATTERNS = 10_000;

export const zeroCounts = (): Counter => ({
  published: 0,
  received: 0,
  dropped: 0,
  failed: 0,
  refused: 0,
  skipped: 0,
  retried: 0,
  deadLettered: 0,
});

/** A bus's counts, by pattern: concrete topics have no bound. */
export class Counters {
  readonly #byPattern = new Map<string, Counter>();

  of(pattern: string): Counter {
    const key = this.#byPattern.size < MAX_PATTERNS || this.#byPattern.has(pattern) ? pattern : '(other)';
    let counter = this.#byPattern.get(key);
    if (!counter) this.#byPattern.set(key, (counter = zeroCounts()));
    return counter;
  }

  read(): Counts & { topics: Record<string, Counts> } {
    const total = zeroCounts();
    for (const counter of this.#byPattern.values()) {
      for (const key of Object.keys(total) as (keyof Counts)[]) total[key] += counter[key];
    }
    const topics = Object.fromEntries(
      [...this.#byPattern].map(([pattern, counter]) => [pattern, { ...counter }]),
    );
    return { ...total, topics };
  }
}
