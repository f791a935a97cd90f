import { DiscardPolicy, type StreamInfo } from 'nats';
import type { JetStreamApi } from './api.js';
import { oldestNeeded } from './backlog.js';
import { isRing } from './own-stream.js';

/** What the server stores beside a message's subject, headers and payload. */
export const RECORD_BYTES = 34;

/** The rest is for what other publishers write between two looks at the stream. */
const USABLE_SHARE = 0.9;
const FRESH_MS = 1_000;
const POLL_MS = 50;
/** How long publishers wait for consumers to make room. */
const PATIENCE_MS = 5_000;

/**
 * Keeps publishes short of a stream's size limit. At the limit, nats-server 2.9 misjudges a message's size: it accepts
 * the message and silently discards the oldest, although the stream is set to discard new ones. A ring always
 * discards the oldest, so its room is what no consumer needs any more.
 */
export class Room {
  readonly stream: string;
  readonly #api: JetStreamApi;
  #limit = Infinity;
  /** What may be sent before the next look. */
  #allowance = Infinity;
  #unacknowledged = 0;
  #taken = 0;
  #lookedAt = 0;
  #fullSince: number | undefined;

  constructor(api: JetStreamApi, info: StreamInfo) {
    this.stream = info.config.name;
    this.#api = api;
    this.#note(info, info.state.first_seq, 0, 0);
  }

  /** Claims room for a message, if there surely is some. */
  take(bytes: number): boolean {
    if (this.#limit === Infinity) return true;
    if (bytes > this.#allowance) return false;
    this.#allowance -= bytes;
    this.#unacknowledged += bytes;
    this.#taken += bytes;
    this.#fullSince = undefined;
    if (performance.now() - this.#lookedAt > FRESH_MS) this.#look(0).catch(() => undefined);
    return true;
  }

  /** A message that `take` allowed is no longer on its way. */
  settle(bytes: number): void {
    this.#unacknowledged = Math.max(0, this.#unacknowledged - bytes);
  }

  /** Looks again, and pauses if the stream is full. False once it has been full for too long. */
  async waitFor(bytes: number): Promise<boolean> {
    const isOverdue = (): boolean => performance.now() - (this.#fullSince ?? Infinity) > PATIENCE_MS;
    if (isOverdue() && performance.now() - this.#lookedAt < POLL_MS && bytes > this.#allowance) return false;
    await this.#look(bytes);
    if (bytes <= this.#allowance) return true;
    this.#fullSince ??= performance.now();
    if (bytes > this.#limit || isOverdue()) return false;
    await this.#api.link.pause(POLL_MS);
    return true;
  }

  async #look(wanted: number): Promise<void> {
    this.#lookedAt = performance.now();
    const before = this.#taken - this.#unacknowledged;
    const info = await this.#api.stream(this.stream);
    // The stream is gone, which the writer finds out by sending.
    if (!info) return void (this.#limit = this.#allowance = Infinity);
    const { config, state } = info;
    const isFilling = isRing(config) && state.bytes + wanted > config.max_bytes / 2;
    const oldest = isFilling ? await oldestNeeded(this.#api, info) : state.first_seq;
    this.#note(info, oldest, this.#taken - before, wanted);
  }

  #note({ config, state }: StreamInfo, oldest: number, uncounted: number, wanted: number): void {
    const isBounded = (config.discard === DiscardPolicy.New || isRing(config)) && config.max_bytes > 0;
    this.#limit = isBounded ? config.max_bytes * USABLE_SHARE : Infinity;
    let free = this.#limit - state.bytes;
    if (oldest > state.first_seq) {
      // The server counts a backlog in messages alone. So take those needed as large, or the others as small.
      const needed = state.last_seq + 1 - oldest;
      const { limits, settings } = this.#api.link;
      const largest = limits.maxMessageBytes + settings.maxControlLineBytes + RECORD_BYTES;
      const spare = state.messages * USABLE_SHARE - needed;
      free = Math.max(free, this.#limit - needed * largest, spare * RECORD_BYTES);
    }
    free -= uncounted;
    // Others may be claiming the same room, so take a part at a time.
    this.#allowance = Math.min(free, Math.max(wanted, free / 8));
    this.#lookedAt = performance.now();
  }
}
