import type { Line, PlotsAnswer } from '../api.js';
import { nowMs } from '../traffic/rate-meter.js';
import { isStale } from '../traffic/topic-answers.js';
import type { Traffic } from '../traffic/traffic.js';
import { violationOf } from '../values/shape.js';
import { Trace } from './trace.js';

export const MAX_LINES = 16;
const MAX_TRACES = 64;
/** A trace that no page has asked for in this time is given up. A hidden or paused page asks for none. */
const IDLE_MS = 60 * 60 * 1000;
/** How long one round of decoding may keep messages and requests waiting. */
const ROUND_MS = 30;
/** Message times further apart than this come from different recordings, so they get no common axis. */
const SAME_CLOCK_MS = 60 * 60 * 1000;

export interface PlotsRequest {
  /** `endMs` holds a line where it was when the page paused. */
  readonly lines: readonly { readonly id: string; readonly endMs?: number }[];
  readonly fromMs: number;
  readonly toMs: number;
  readonly width: number;
}

/** The fields that pages plot. Only their topics' messages are all decoded. */
export class Plots {
  /** The least recently asked for comes first. */
  readonly #traces = new Map<string, { trace: Trace; askedAtMs: number }>();

  constructor(private readonly traffic: Traffic) {}

  answer({ lines, fromMs, toMs, width }: PlotsRequest): PlotsAnswer {
    const traces = lines.map(({ id }) => this.#traceFor(id));
    this.catchUp();

    const atMs = nowMs();
    const ends = traces.map((trace) => {
      const siblings = traces.flatMap((other, index) => (shareClock(trace, other) ? index : []));
      const paused = siblings.map((index) => lines[index]!.endMs).find((endMs) => endMs !== undefined);
      if (paused !== undefined || trace.clock === 'arrival') return paused ?? atMs;
      return Math.max(...siblings.map((index) => traces[index]!.series.lastMs ?? 0));
    });

    // A short recording fills the plot, in place of a sliver at its edge.
    const earliest = Math.min(
      ...traces.map(({ series }, index) => (series.firstMs ?? Infinity) - ends[index]!),
    );
    if (earliest > fromMs && earliest < toMs) fromMs = earliest;

    const lineOf = (trace: Trace, index: number): Line => {
      const endMs = ends[index]!;
      // JSON writes a break's NaN as null.
      const points = trace.series.read(endMs + fromMs, endMs + toMs, width);
      const field = trace.describe();
      const last = points.values[points.times.findLastIndex((time) => time <= endMs + toMs)] ?? NaN;
      const violation = Number.isNaN(last) ? undefined : violationOf(last, field.limits);
      const topic = this.traffic.topics.get(trace.topic);
      const stale = topic && lines[index]!.endMs === undefined && isStale(topic, topic.reader);
      return { id: trace.id, clock: trace.clock, endMs, ...points, ...field, violation, stale };
    };
    const behind = traces.some(
      ({ topic, cursor }) => cursor < (this.traffic.topics.get(topic)?.history.length ?? 0),
    );
    return { fromMs, toMs, lines: traces.map(lineOf), behind };
  }

  /** Takes new messages from the histories, for a short while. What is left waits for the next call. */
  catchUp(): void {
    // Fields of one topic that have got equally far share the decoding.
    const groups = new Map<string, Trace[]>();
    for (const { trace, askedAtMs } of this.#traces.values()) {
      if (nowMs() - askedAtMs > IDLE_MS) this.#traces.delete(trace.id);
      const topic = this.traffic.topics.get(trace.topic);
      if (!topic) continue;
      const reader = this.traffic.readerOf(topic);
      trace.follow(topic.history, reader);
      if (trace.cursor === topic.history.length) continue;
      const key = `${trace.cursor} ${trace.topic}`;
      groups.set(key, [...(groups.get(key) ?? []), trace]);
    }

    rounds: for (const group of groups.values()) {
      const { history, reader } = this.traffic.topics.get(group[0]!.topic)!;
      const deadline = performance.now() + ROUND_MS / groups.size;
      for (const { index, atMs, payload } of history.since(group[0]!.cursor)) {
        const { value, problem } = reader.read(payload);
        for (const trace of group) trace.take(index, atMs, problem ? undefined : value);
        if (index % 16 === 15 && performance.now() > deadline) continue rounds;
      }
      for (const trace of group) trace.skipTo(history.length);
    }
  }

  #traceFor(id: string): Trace {
    const trace = this.#traces.get(id)?.trace ?? new Trace(id);
    this.#traces.delete(id);
    this.#traces.set(id, { trace, askedAtMs: nowMs() });
    if (this.#traces.size > MAX_TRACES) this.#traces.delete(this.#traces.keys().next().value!);
    return trace;
  }
}

function shareClock(one: Trace, other: Trace): boolean {
  if (one.clock !== other.clock) return false;
  const apartMs = Math.abs((one.series.lastMs ?? 0) - (other.series.lastMs ?? 0));
  return one.clock === 'arrival' || apartMs < SAME_CLOCK_MS;
}
