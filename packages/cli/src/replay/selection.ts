import { matchPattern, parsePattern } from '@longeron/core/internal';
import type { RecordedMessage } from '../mcap/encoder.js';
import { patternArgument } from '../payload/raw-topic.js';
import { UsageError } from '../shell/exit.js';
import type { Moment } from './moment.js';

export interface SelectionFlags {
  readonly pattern?: readonly string[];
  readonly from?: Moment;
  readonly to?: Moment;
}

/** The part of a recording that `--pattern`, `--from` and `--to` ask for. */
export class Selection {
  readonly #patterns;
  readonly #topics = new Map<string, boolean>();
  #range: { from: bigint; to: bigint | undefined } | undefined;

  constructor(private readonly flags: SelectionFlags) {
    const { pattern, from, to } = flags;
    this.#patterns = pattern?.map((text) => parsePattern(patternArgument(text)));
    if (from && to?.relative === from.relative && to.nanoseconds <= from.nanoseconds) {
      throw new UsageError('--to must be later than --from');
    }
  }

  /** Must be asked of the recording's first message first, because times count from it. */
  includes({ topic, time }: RecordedMessage): boolean {
    if (!this.#range) {
      const resolve = (moment?: Moment): bigint | undefined =>
        moment && moment.nanoseconds + (moment.relative ? time : 0n);
      this.#range = { from: resolve(this.flags.from) ?? 0n, to: resolve(this.flags.to) };
    }
    if (!this.#topics.has(topic)) {
      this.#topics.set(topic, this.#patterns?.some((segments) => matchPattern(segments, topic)) ?? true);
    }
    return this.#topics.get(topic)! && this.overlaps(time, time);
  }

  overlaps(start: bigint, end: bigint): boolean {
    const { from = 0n, to } = this.#range ?? {};
    return end >= from && (to === undefined || start < to);
  }
}
