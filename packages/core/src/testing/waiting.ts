import assert from 'node:assert/strict';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '../bus/bus.js';
import type { Status } from '../bus/types.js';

const PATIENCE_MS = 15_000;

/** Whether the condition came true in time. */
export async function comesTrue(condition: () => unknown, patienceMs = PATIENCE_MS): Promise<boolean> {
  const deadline = performance.now() + patienceMs;
  for (let tries = 0; !condition(); tries++) {
    if (performance.now() > deadline) return false;
    await (tries < 3 ? nextTurn() : sleep(1));
  }
  return true;
}

/** Waits for the condition, and fails with its source text. */
export async function until(condition: () => unknown, patienceMs?: number): Promise<void> {
  assert.ok(await comesTrue(condition, patienceMs), `never came true: ${String(condition)}`);
}

export function statusOf(bus: Bus): Status {
  // A stream that has completed gives nothing more.
  let current: Status = { state: 'closed' };
  bus.status$.subscribe((status) => (current = status)).unsubscribe();
  return current;
}

export const untilState = (bus: Bus, state: Status['state']): Promise<void> =>
  until(() => statusOf(bus).state === state);

/** Holds back whoever awaits `opened`. */
export interface Gate {
  readonly opened: Promise<void>;
  readonly open: () => void;
}

export function gate(): Gate {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { opened, open };
}

/** What a promise has come to so far: `pending`, `resolved`, or the code of its error. */
export function watch(promise: Promise<unknown>): { outcome: string } {
  const watched = { outcome: 'pending' };
  promise.then(
    () => (watched.outcome = 'resolved'),
    (error: { code?: string; message?: string }) =>
      (watched.outcome = error.code ?? `no code: ${error.message}`),
  );
  return watched;
}
