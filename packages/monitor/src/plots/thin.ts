/** Points in order of time. A value of NaN breaks the line. */
export interface Points {
  readonly times: number[];
  readonly values: number[];
}

/**
 * Thins the points from index `start` up to `end`. Of each bucket of time it keeps the first, lowest, highest and
 * last, and one break, so a line through them covers the same pixels as a line through all.
 */
export function thin({ times, values }: Points, start: number, end: number, bucketMs: number): Points {
  const thinned: Points = { times: [], values: [] };
  for (let first = start, next; first < end; first = next) {
    // Buckets are fixed in time, so that a scrolling line does not shimmer.
    const bucketEndMs = (Math.floor(times[first]! / bucketMs) + 1) * bucketMs;
    let [lowest, highest, broken] = [first, first, first];
    let [min, max] = [Infinity, -Infinity];
    next = first;
    do {
      const value = values[next]!;
      if (Number.isNaN(value)) broken = next;
      if (value < min) [min, lowest] = [value, next];
      if (value > max) [max, highest] = [value, next];
    } while (++next < end && times[next]! < bucketEndMs);

    for (const index of new Set([first, lowest, highest, broken, next - 1].sort((a, b) => a - b))) {
      thinned.times.push(times[index]!);
      thinned.values.push(values[index]!);
    }
  }
  return thinned;
}

/** The least power of two that splits a span into at most this many buckets. */
export function bucketFor(spanMs: number, buckets: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(spanMs / buckets, 1e-4)));
}
