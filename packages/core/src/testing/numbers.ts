import type { Bus } from '../bus/bus.js';
import type { Topic } from '../topic/topic.js';

/** The integers from `start` up to, but without, `end`. */
export const range = (start: number, end: number): number[] =>
  Array.from({ length: end - start }, (_, index) => start + index);

export const ascending = (values: Iterable<number>): number[] => [...values].sort((a, b) => a - b);

/** Publishes in one tick, so that a batched topic has something to pack. */
export async function publishAll<T>(
  bus: Bus,
  to: Topic<T, string, never>,
  values: readonly T[],
): Promise<void> {
  await Promise.all(values.map((value) => bus.publish(to, value)));
}
