import { deferred, type Deferred } from '../bus/deferred.js';
import type { Headers } from '../transport/frame.js';
import { packedSize } from '../wire/batch.js';
import { areSameHeaders } from '../wire/headers.js';
import type { Route } from './route.js';

/** Messages of one concrete topic, with the same headers, that leave together. */
export interface Batch {
  readonly topic: string;
  readonly route: Route;
  readonly headers: Headers | undefined;
  readonly payloads: Uint8Array[];
  /** The size when packed. */
  bytes: number;
  /** Present if some caller waits for the broker to have it. */
  outcome: Deferred | undefined;
  timer: NodeJS.Timeout | undefined;
}

/** Collects messages into batches, and decides when each is complete. */
export class Batcher {
  readonly #open = new Map<string, Batch>();
  #isTickWatched = false;

  constructor(private readonly send: (batch: Batch) => void) {}

  /** Returns the batch's outcome if `awaited`. A batch stays within `maxBytes` unless it has just one message. */
  add(
    topic: string,
    route: Route,
    payload: Uint8Array,
    headers: Headers | undefined,
    maxBytes: number,
    awaited: boolean,
  ): Promise<void> | undefined {
    const size = packedSize(payload);
    let batch = this.#open.get(topic);
    if (
      batch &&
      (batch.route !== route || batch.bytes + size > maxBytes || !areSameHeaders(batch.headers, headers))
    ) {
      this.seal(topic);
      batch = undefined;
    }
    batch ??= this.#start(topic, route, headers);
    batch.payloads.push(payload);
    batch.bytes += size;
    const outcome = awaited ? (batch.outcome ??= deferred()).promise : undefined;
    if (batch.payloads.length >= route.batch!.maxMessages) this.seal(topic);
    return outcome;
  }

  /** Sends a topic's open batch, if there is one. */
  seal(topic: string): void {
    const batch = this.#open.size > 0 ? this.#open.get(topic) : undefined;
    if (!batch) return;
    this.#open.delete(topic);
    clearTimeout(batch.timer);
    this.send(batch);
    // The Map's discarded tables would keep the payloads alive until a full collection.
    batch.payloads.length = 0;
  }

  sealAll(): void {
    for (const topic of this.#open.keys()) this.seal(topic);
  }

  #start(topic: string, route: Route, headers: Headers | undefined): Batch {
    const { delayMs } = route.batch!;
    const timer = delayMs > 0 ? setTimeout(() => this.seal(topic), delayMs) : undefined;
    const batch: Batch = { topic, route, headers, payloads: [], bytes: 0, outcome: undefined, timer };
    this.#open.set(topic, batch);
    if (!timer && !this.#isTickWatched) {
      this.#isTickWatched = true;
      // From inside a microtask, nextTick waits for all the others, so a loop that awaits each publish fills one batch.
      queueMicrotask(() => process.nextTick(() => this.#endTick()));
    }
    return batch;
  }

  #endTick(): void {
    this.#isTickWatched = false;
    for (const batch of [...this.#open.values()]) if (!batch.timer) this.seal(batch.topic);
  }
}
