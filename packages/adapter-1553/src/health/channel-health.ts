import type { MessageDefinition } from '../icd/model.js';
import { millisecondsOf } from '../protocol/time.js';
import { ChannelTraffic, Counter } from './channel-traffic.js';
import type { Health, MessageHealth } from './health.js';

/** A message is stale once it has missed this many turns, and for long enough that jitter cannot be the cause. */
const STALE_PERIODS = 3;
const MIN_STALE_MS = 100;
/** A recorder may hold a channel's messages this long before it writes their packet. */
const RECORDER_DELAY_MS = 1000;

/** What one message of the ICD has done on one channel. */
export class MessageCounter extends Counter {
  rejected = 0;
  lastTime: string | undefined;
}

/** When a report is made. */
export interface Moment {
  /** The wall clock, times the adapter's speed. */
  readonly pacedMs: number;
  /** The time of the source's latest transaction on any channel. */
  readonly recordedMs: number;
}

/** Follows one channel from report to report. */
export class ChannelHealth {
  readonly traffic = new ChannelTraffic();
  readonly messages = new Map<string, MessageCounter>();
  unmatched = 0;
  /** When the latest transaction came, on the paced clock. Until the first, when the channel became known. */
  heardAtMs: number;
  #firstHeardAtMs: number | undefined;
  #reported: { recordedMs: number; pacedMs: number } | undefined;

  constructor(pacedMs: number) {
    this.heardAtMs = pacedMs;
  }

  hear(pacedMs: number): void {
    this.#firstHeardAtMs ??= pacedMs;
    this.heardAtMs = pacedMs;
  }

  counterOf(name: string): MessageCounter {
    let counter = this.messages.get(name);
    if (!counter) this.messages.set(name, (counter = new MessageCounter()));
    return counter;
  }

  /** Reports on the given messages, and starts a new interval. */
  report(definitions: readonly MessageDefinition[], moment: Moment): Omit<Health, 'channel' | 'gaps'> {
    const { traffic } = this;
    const intervalMs = this.#takeIntervalMs(moment);
    const ageOf = this.#agesAt(moment);
    const messages = definitions.map(({ name, rt, direction, subaddress, rateHz }): MessageHealth => {
      const counter = this.messages.get(name) ?? new MessageCounter();
      const allowedMs = rateHz ? Math.max((1000 * STALE_PERIODS) / rateHz, MIN_STALE_MS) : Infinity;
      return {
        ...{ name, rt, direction, subaddress },
        ...summarize(counter, intervalMs),
        rejected: counter.rejected,
        expectedRateHz: rateHz,
        stale: ageOf(counter.lastTime) > allowedMs,
      };
    });
    return {
      time: traffic.lastTime,
      ...summarize(traffic.total, intervalMs),
      busLoadPercent: traffic.takeLoadPercent(intervalMs),
      unmatched: this.unmatched,
      silentTerminals: traffic.takeSilentTerminals(),
      staleMessages: messages.filter(({ stale }) => stale).map(({ name }) => name),
      subaddresses: traffic
        .subaddresses()
        .map(({ counter, ...address }) => ({ ...address, ...summarize(counter, intervalMs) })),
      messages,
    };
  }

  /** Intervals run from one last transaction to the next, so that the bursts in which packets come do not show. */
  #takeIntervalMs({ pacedMs }: Moment): number {
    const { firstTime, lastTime } = this.traffic;
    if (firstTime === undefined || lastTime === undefined) return 0;
    const recordedMs = millisecondsOf(lastTime);
    const before = this.#reported;
    this.#reported = { recordedMs, pacedMs };
    if (!before) return Math.max(recordedMs - millisecondsOf(firstTime), pacedMs - this.#firstHeardAtMs!);
    // Where the recorder's clock was set back, only the wall clock can tell.
    return recordedMs > before.recordedMs ? recordedMs - before.recordedMs : pacedMs - before.pacedMs;
  }

  /** Gives how long ago a time on this channel is. No time means the start. */
  #agesAt({ pacedMs, recordedMs }: Moment): (time: string | undefined) => number {
    const { firstTime, lastTime } = this.traffic;
    const lastMs = lastTime === undefined ? undefined : millisecondsOf(lastTime);
    const silenceMs = Math.max(pacedMs - this.heardAtMs, lastMs === undefined ? 0 : recordedMs - lastMs);
    const overdueMs = Math.max(0, silenceMs - RECORDER_DELAY_MS);
    return (time = firstTime) =>
      overdueMs + (time === undefined ? 0 : Math.abs(lastMs! - millisecondsOf(time)));
  }
}

function summarize(counter: Counter, intervalMs: number): Pick<Health, 'count' | 'rateHz' | 'errors'> {
  return { count: counter.count, rateHz: counter.takeRateHz(intervalMs), errors: { ...counter.errors } };
}
