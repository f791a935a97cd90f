import { bucketFor, thin, type Points } from './thin.js';

const MAX_POINTS = 100_000;
/** A recorder's clock is corrected by less than this. A longer step back means that a recording began again. */
const MAX_CORRECTION_MS = 1000;

/** One field's values over time, in bounded memory. When it is full, the older half loses detail but no peak. */
export class Series {
  #points: Points = { times: [], values: [] };

  get firstMs(): number | undefined {
    return this.#points.times[0];
  }

  get lastMs(): number | undefined {
    return this.#points.times.at(-1);
  }

  /** Adds a point. A value that is not finite breaks the line. */
  add(timeMs: number, value: number): void {
    const lastMs = this.lastMs ?? timeMs;
    if (timeMs < lastMs - MAX_CORRECTION_MS) this.#points = { times: [], values: [] };
    else if (timeMs < lastMs) timeMs = lastMs;
    if (this.#points.times.length >= MAX_POINTS) this.#compact();
    this.#points.times.push(timeMs);
    this.#points.values.push(Number.isFinite(value) ? value : NaN);
  }

  /** Keeps the line from joining the last point to the next. */
  interrupt(): void {
    if (this.lastMs !== undefined) this.add(this.lastMs, NaN);
  }

  /** The points in a range, thinned for a plot of this many pixels, with one more at each side to reach the edges. */
  read(fromMs: number, toMs: number, width: number): Points {
    const { times, values } = this.#points;
    const start = countWhile(times, (time) => time < fromMs);
    const end = countWhile(times, (time) => time <= toMs);
    // The outer points stay out of the buckets, where they could displace a peak that is in view.
    const inner = thin(this.#points, start, end, bucketFor(toMs - fromMs, width));
    const widen = (all: number[], kept: number[]): number[] =>
      all.slice(Math.max(start - 1, 0), start).concat(kept, all.slice(end, end + 1));
    return { times: widen(times, inner.times), values: widen(values, inner.values) };
  }

  #compact(): void {
    const { times, values } = this.#points;
    const half = times.length >> 1;
    const older = thin(this.#points, 0, half, bucketFor(times[half]! - times[0]!, half / 10));
    this.#points = {
      times: older.times.concat(times.slice(half)),
      values: older.values.concat(values.slice(half)),
    };
  }
}

/** How many sorted times pass a test that holds up to some point. */
function countWhile(times: readonly number[], holds: (time: number) => boolean): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(times[middle]!)) low = middle + 1;
    else high = middle;
  }
  return low;
}
