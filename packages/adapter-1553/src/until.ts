/** What `until` gives in place of the promise's value. */
export const GAVE_UP = Symbol('gave up');

/**
 * Waits for a promise, unless the signal or the time-out comes first. Unlike a race with a long-lived promise, it
 * leaves nothing behind, and a rejection that comes too late counts as handled.
 */
export function until<T>(
  promise: Promise<T>,
  signal: AbortSignal | undefined,
  timeoutMs?: number,
): Promise<T | typeof GAVE_UP> {
  let giveUp!: () => void;
  const gaveUp = new Promise<typeof GAVE_UP>((resolve) => (giveUp = () => resolve(GAVE_UP)));
  const timer = timeoutMs === undefined ? undefined : setTimeout(giveUp, timeoutMs);
  if (signal?.aborted) giveUp();
  signal?.addEventListener('abort', giveUp);
  return Promise.race([promise, gaveUp]).finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
  });
}

/** Resolves after the time, or as soon as the signal is aborted. */
export async function pause(timeMs: number, signal: AbortSignal): Promise<void> {
  await until(new Promise(() => {}), signal, timeMs);
}
