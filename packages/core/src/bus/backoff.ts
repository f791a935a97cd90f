import { setTimeout as sleep } from 'node:timers/promises';

/** Waits twice as long after each failure, up to a limit. Resolves to false if the signal cut the wait short. */
export function backOff(
  failures: number,
  firstMs: number,
  maxMs: number,
  signal: AbortSignal,
): Promise<boolean> {
  const delayMs = Math.min(firstMs * 2 ** Math.min(failures - 1, 32), maxMs);
  return sleep(delayMs, true, { signal }).catch(() => false);
}
