import type { Latest, Snapshot, Subscription } from './types.js';

/** Starts a listener that hands each value to a callback. */
export type Follow<T> = (onValue: (value: T) => void) => Promise<Subscription>;

export function subscription(unsubscribe: () => void): Subscription {
  return { unsubscribe, [Symbol.dispose]: unsubscribe };
}

export async function latest<T>(follow: Follow<T>): Promise<Latest<T>> {
  let value: T | undefined;
  let previous: T | undefined;
  let count = 0;
  let taken = 0;
  let arrivedAt = -Infinity;
  const listener = await follow((next) => {
    previous = value;
    value = next;
    count++;
    arrivedAt = performance.now();
  });
  return {
    ...listener,
    get value() {
      return value;
    },
    get previous() {
      return previous;
    },
    get count() {
      return count;
    },
    get ageMs() {
      return performance.now() - arrivedAt;
    },
    take() {
      if (taken === count) return undefined;
      taken = count;
      return value;
    },
  };
}

export async function snapshot(
  follows: [key: string, follow: Follow<unknown>][],
): Promise<Snapshot<Record<string, unknown>>> {
  const values = new Map<string, unknown>(follows.map(([key]) => [key, undefined]));
  // Built when read, and kept until a value changes: a loop that reads often allocates little.
  let current: Record<string, unknown> | undefined;
  const started = await Promise.allSettled(
    follows.map(([key, follow]) =>
      follow((value) => {
        values.set(key, value);
        current = undefined;
      }),
    ),
  );
  const all = subscription(() => {
    for (const each of started) if (each.status === 'fulfilled') each.value.unsubscribe();
  });
  const refused = started.find((each) => each.status === 'rejected');
  if (refused) {
    all.unsubscribe();
    throw refused.reason;
  }
  return { ...all, read: () => (current ??= Object.freeze(Object.fromEntries(values))) };
}
