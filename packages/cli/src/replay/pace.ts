import { setTimeout as delay } from 'node:timers/promises';

const MAX_TIMER_MS = 2 ** 31 - 1;

/** Waits until a recorded time is due, counting from the first that it is given. Gives nothing if it is due. */
export type Pace = (time: bigint) => Promise<void> | undefined;

export function pace(speed: number | 'max', signal: AbortSignal): Pace {
  if (speed === 'max') return () => undefined;
  let first: { time: bigint; atMs: number } | undefined;

  const waitUntil = async (dueMs: number): Promise<void> => {
    for (let earlyMs; (earlyMs = dueMs - performance.now()) > 0 && !signal.aborted;) {
      await delay(Math.min(earlyMs, MAX_TIMER_MS), undefined, { signal }).catch(() => {});
    }
  };
  return (time) => {
    first ??= { time, atMs: performance.now() };
    const dueMs = first.atMs + Number(time - first.time) / 1e6 / speed;
    return dueMs > performance.now() ? waitUntil(dueMs) : undefined;
  };
}
