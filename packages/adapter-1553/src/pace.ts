import { millisecondsOf } from './protocol/time.js';
import type { Transaction } from './protocol/transaction.js';
import { pause } from './until.js';

/** A longer silence is a recorder that was paused, or a clock that was set. */
const MAX_GAP_MS = 10_000;
/** Within a channel, time only steps back further than this when the clock is set. */
const MAX_STEP_BACK_MS = 100;

/** Says when each transaction is due on the wall clock. */
class Schedule {
  #anchor: { recordedMs: number; wallMs: number } | undefined;
  #latestMs = -Infinity;
  readonly #lastOfChannel = new Map<number, number>();
  #warned = false;

  constructor(
    private readonly speed: number,
    private readonly warn: (message: string) => void,
  ) {}

  dueMs({ time, channel }: Transaction): number {
    const recordedMs = millisecondsOf(time);
    const jumpsOn = recordedMs - this.#latestMs > MAX_GAP_MS * Math.max(1, this.speed);
    // Packets of different channels overlap in time, so only a channel's own past shows a step back.
    const jumpsBack = recordedMs < (this.#lastOfChannel.get(channel) ?? -Infinity) - MAX_STEP_BACK_MS;
    if (!this.#anchor || jumpsOn || jumpsBack) {
      if (this.#anchor && !this.#warned) {
        this.#warned = true;
        this.warn(`time jumps to ${time}; the pace carries on from there, as it will after any other jump`);
      }
      this.#anchor = { recordedMs, wallMs: performance.now() };
      this.#latestMs = recordedMs;
      this.#lastOfChannel.clear();
    }
    this.#lastOfChannel.set(channel, recordedMs);
    this.#latestMs = Math.max(this.#latestMs, recordedMs);
    return this.#anchor.wallMs + (recordedMs - this.#anchor.recordedMs) / this.speed;
  }
}

/** Gives transactions in their own order, none before it is due at `speed` times the recorded pace. */
export async function* paced(
  source: AsyncIterable<readonly Transaction[]>,
  speed: number,
  signal: AbortSignal,
  warn: (message: string) => void,
): AsyncGenerator<readonly Transaction[]> {
  const schedule = new Schedule(speed, warn);
  for await (const transactions of source) {
    let start = 0;
    for (const [index, transaction] of transactions.entries()) {
      const dueMs = schedule.dueMs(transaction);
      if (dueMs <= performance.now()) continue;
      if (index > start) yield transactions.slice(start, index);
      start = index;
      for (let earlyMs; (earlyMs = dueMs - performance.now()) > 0 && !signal.aborted;) {
        await pause(Math.min(Math.ceil(earlyMs), MAX_GAP_MS), signal);
      }
      if (signal.aborted) return;
    }
    yield transactions.slice(start);
  }
}
