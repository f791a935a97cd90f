import { asLongeronError, LongeronError } from '../errors.js';
import type { Link } from '../link/link.js';
import type { Envelope, Middleware } from '../middleware/middleware.js';
import type { Frame, Headers } from '../transport/frame.js';
import { BATCH_VERSION, pack } from '../wire/batch.js';
import { BATCH_HEADER, CLEAR_HEADER, EMPTY_HEADER, NO_HEADERS } from '../wire/headers.js';
import { Batcher, type Batch } from './batcher.js';
import type { Outbox } from './outbox.js';
import { PublishMiddleware } from './publish-middleware.js';
import type { Exchange, Route, SendMode } from './route.js';

/**
 * An empty retained payload clears the topic, so an empty value travels as this. To a protobuf reader it is a
 * zero in the highest field number, which it skips.
 */
const PADDING = Buffer.from([0xf8, 0xff, 0xff, 0xff, 0x0f, 0x00]);
/** Room that a batch leaves for its topic and headers, or half of a very small limit. */
const FRAMING_BYTES = 32_768;

/** Takes encoded messages through middleware and batching, and frames them for the outbox. */
export class Sender {
  readonly #middleware: PublishMiddleware;
  readonly #batcher = new Batcher((batch) => this.#sendBatch(batch));
  #ids = 0;

  constructor(
    private readonly busId: string,
    private readonly link: Link,
    private readonly outbox: Outbox,
    middleware: readonly Middleware[],
  ) {
    this.#middleware = new PublishMiddleware(middleware);
  }

  /** Returns a promise only if there is something to wait for. It may throw or reject, whatever the mode. */
  send(
    route: Route,
    topic: string,
    payload: Uint8Array,
    headers: Headers | undefined,
    mode: SendMode,
    exchange?: Exchange,
  ): void | Promise<void> {
    if (this.#middleware.isEmpty) return this.#commit(route, topic, payload, headers, mode, exchange);

    let isCommitted = false;
    const commit = (message: Envelope): void | Promise<void> => {
      isCommitted = true;
      const changed =
        message.headers === NO_HEADERS || Object.keys(message.headers).length === 0
          ? undefined
          : message.headers;
      return this.#commit(route, topic, message.payload, changed, mode, exchange);
    };
    const passed = (): void => void (isCommitted || route.counter.skipped++);
    const failed = (thrown: unknown): never => {
      if (!isCommitted) route.counter.refused++;
      throw asLongeronError(thrown, 'MESSAGE_REFUSED', `middleware refused to publish on ${topic}`, topic);
    };
    try {
      const result = this.#middleware.run(
        { topic, pattern: route.pattern, payload, headers: headers ?? NO_HEADERS },
        commit,
      );
      return result ? result.then(passed, failed) : passed();
    } catch (thrown) {
      failed(thrown);
    }
  }

  /** Has the broker forget a topic's last value. There is no payload for middleware to see. */
  async clear(route: Route, topic: string): Promise<void> {
    if (!this.#middleware.isEmpty) await this.#middleware.settled();
    this.#batcher.seal(topic);
    const headers = this.link.capabilities.headers === true ? { [CLEAR_HEADER]: '1' } : undefined;
    await this.outbox.send(this.#frame(route, topic, new Uint8Array(), headers), route, 1, 'awaited');
  }

  /** Hands all that was published so far to the outbox. */
  async settle(): Promise<void> {
    if (!this.#middleware.isEmpty) await this.#middleware.settled();
    this.#batcher.sealAll();
  }

  nextId(): string {
    return `${this.busId}-${(++this.#ids).toString(36)}`;
  }

  #commit(
    route: Route,
    topic: string,
    payload: Uint8Array,
    headers: Headers | undefined,
    mode: SendMode,
    exchange?: Exchange,
  ): void | Promise<void> {
    const { maxMessageBytes } = this.link.capabilities;
    if (payload.length > maxMessageBytes) {
      route.counter.failed++;
      const problem = `it has ${payload.length} bytes, and ${this.link.name} takes at most ${maxMessageBytes}`;
      throw new LongeronError('MESSAGE_TOO_LARGE', `cannot publish on ${topic}: ${problem}`, { topic });
    }
    if (headers) this.link.require('headers', `a message with headers on ${topic}`);

    const batchLimit = Math.max(maxMessageBytes - FRAMING_BYTES, maxMessageBytes / 2);
    // A message near the limit goes alone, so that its own publisher hears if it is too large.
    if (route.batch && payload.length < batchLimit) {
      const maxBytes = Math.min(route.batch.maxBytes, batchLimit);
      const awaited = mode !== 'detached';
      const stored = this.#batcher.add(
        topic,
        route,
        payload,
        headers,
        maxBytes,
        awaited && route.atLeastOnce,
      );
      return stored ?? (awaited ? this.outbox.room() : undefined);
    }
    this.#batcher.seal(topic);
    return this.outbox.send(
      this.#single(route, topic, payload, headers, exchange),
      route,
      1,
      mode,
      exchange?.isWanted,
    );
  }

  #sendBatch({ route, topic, payloads, bytes, headers, outcome }: Batch): void {
    // A lone message needs no header, which keeps an idle batched topic as quick as a plain one.
    const frame =
      payloads.length === 1
        ? this.#single(route, topic, payloads[0]!, headers)
        : this.#frame(route, topic, pack(payloads, bytes), { ...headers, [BATCH_HEADER]: BATCH_VERSION });
    const stored = this.outbox.send(frame, route, payloads.length, outcome ? 'awaited' : 'detached');
    if (outcome) stored?.then(outcome.resolve, outcome.reject);
  }

  #single(
    route: Route,
    topic: string,
    payload: Uint8Array,
    headers: Headers | undefined,
    exchange?: Exchange,
  ): Frame {
    if (!route.retain || payload.length > 0) return this.#frame(route, topic, payload, headers, exchange);
    if (!route.skipsPadding) this.link.require('headers', `an empty retained value on ${topic}`);
    const marked = this.link.capabilities.headers === true ? { ...headers, [EMPTY_HEADER]: '1' } : undefined;
    return this.#frame(route, topic, PADDING, marked);
  }

  #frame(
    route: Route,
    topic: string,
    payload: Uint8Array,
    headers: Headers | undefined,
    exchange?: Exchange,
  ): Frame {
    return {
      topic,
      payload,
      headers,
      retain: route.retain,
      atLeastOnce: route.atLeastOnce ? { id: this.nextId(), filter: route.filter } : undefined,
      replyTo: exchange?.replyTo,
      correlation: exchange?.correlation,
    };
  }
}
