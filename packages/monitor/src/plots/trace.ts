import type { Line } from '../api.js';
import type { History } from '../traffic/history.js';
import { staleAfterMs } from '../traffic/rate-meter.js';
import type { Reader } from '../values/reader.js';
import { keysOf, own } from '../values/path.js';
import { Series } from './series.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?Z$/;

/** One plotted field: where it is in a topic's messages, and the points taken from them so far. */
export class Trace {
  readonly topic: string;
  readonly #keys: readonly string[];
  series = new Series();
  clock: Line['clock'] = 'arrival';
  /** The index in the history of the next message to take. */
  cursor = 0;
  #history: History | undefined;
  #reader: Reader | undefined;
  #isBoolean = false;
  /** When the last message came, on the clock that its topic's rate refers to. */
  #pacedMs: number | undefined;

  /** The id is `TOPIC:PATH`. A path has no colon. */
  constructor(readonly id: string) {
    const colon = id.lastIndexOf(':');
    this.topic = colon < 0 ? id : id.slice(0, colon);
    this.#keys = colon < 0 ? [] : keysOf(id.slice(colon + 1));
  }

  /** Starts again if the topic's type has changed, or has only now become known. */
  follow(history: History, reader: Reader): void {
    if (history !== this.#history || (reader.schema && !this.#reader?.schema)) {
      this.series = new Series();
      this.cursor = 0;
      this.#pacedMs = undefined;
    }
    this.#history = history;
    this.#reader = reader;
  }

  /** Passes over messages that the history no longer has. */
  skipTo(index: number): void {
    if (index !== this.cursor) this.series.interrupt();
    this.cursor = index;
  }

  take(index: number, arrivalMs: number, message: unknown): void {
    this.skipTo(index);
    this.cursor++;

    // An adapter sends a packet's messages at once, and a recording may play at any speed.
    const ownMs = this.topic.startsWith('1553/') ? parseTime(own(message, 'time')) : undefined;
    if (ownMs !== undefined && this.clock === 'arrival') {
      this.clock = 'message';
      this.#pacedMs = undefined;
      this.series = new Series();
    }
    const timeMs = this.clock === 'message' ? ownMs : arrivalMs;
    if (timeMs === undefined) return this.series.interrupt();

    const rateHz = this.#reader?.expectedRateHz;
    // Health is reported by the wall clock, however fast its recording plays.
    const pacedMs = this.topic.startsWith('1553/health/') ? arrivalMs : timeMs;
    if (rateHz && pacedMs - (this.#pacedMs ?? pacedMs) > staleAfterMs(rateHz)) this.series.interrupt();
    this.#pacedMs = pacedMs;
    const value = this.#keys.reduce(own, message);
    if (value !== undefined) this.#isBoolean = typeof value === 'boolean';
    this.series.add(timeMs, numberOf(value));
  }

  /** What the schema says about the field. */
  describe(): Pick<Line, 'unit' | 'limits' | 'labels'> {
    if (!this.#reader) return {};
    const { unit, limits, labels } = this.#keys.reduce((shape, key) => shape.child(key), this.#reader.shape);
    return { unit, limits, labels: this.#isBoolean ? { 0: 'false', 1: 'true' } : labels };
  }
}

function numberOf(value: unknown): number {
  return ['number', 'bigint', 'boolean'].includes(typeof value) ? Number(value) : NaN;
}

/** Keeps the digits past the millisecond, which Date drops. */
function parseTime(text: unknown): number | undefined {
  const [, seconds, fraction = '0'] = (typeof text === 'string' && ISO_TIME.exec(text)) || [];
  const timeMs = Date.parse(`${seconds}Z`) + 1000 * Number(fraction);
  return Number.isNaN(timeMs) ? undefined : timeMs;
}
