import type { Counters } from '../bus/counters.js';
import type { PublishOptions } from '../bus/types.js';
import type { Codec } from '../codec/codec.js';
import { LongeronError, messageOf } from '../errors.js';
import type { Link } from '../link/link.js';
import { checkOptions, is } from '../options.js';
import type { BoundTopic, Definition } from '../topic/topic.js';
import type { Capabilities } from '../transport/frame.js';
import { checkHeaders } from '../wire/headers.js';
import type { Route, SendMode } from './route.js';
import type { Sender } from './sender.js';

const PUBLISH_RULES = { headers: is.object };

/** Checks and encodes what an application publishes. */
export class Publisher {
  #routes = new WeakMap<object, Route>();
  /** The capabilities against which the routes were checked. */
  #capabilities: Capabilities | undefined;

  constructor(
    private readonly link: Link,
    private readonly sender: Sender,
    private readonly counters: Counters,
    private readonly onFirstUse: (definition: Definition) => void,
  ) {}

  publish<T>(
    topic: BoundTopic<T>,
    value: T,
    options: PublishOptions | undefined,
    mode: SendMode,
  ): void | Promise<void> {
    const route = this.#routeOf(topic);
    if (options) checkOptions(`publish on ${topic.name}`, options, PUBLISH_RULES);
    const headers = options?.headers && checkHeaders(options.headers, topic.name);
    return this.sender.send(route, topic.name, encode(topic.codec, value, route, topic.name), headers, mode);
  }

  async clearRetained<T>(topic: BoundTopic<T>): Promise<void> {
    if (!topic.definition.retain) {
      throw new LongeronError(
        'INVALID_OPTION',
        `cannot clear ${topic.name}: define it with { retain: true }`,
      );
    }
    await this.sender.clear(this.#routeOf(topic), topic.name);
  }

  /** Refuses a topic that cannot be published on this transport. */
  check<T>(topic: BoundTopic<T>): void {
    checkBound(topic);
    const { pattern, atLeastOnce, retain, batch } = topic.definition;
    if (atLeastOnce) this.link.require('atLeastOnce', pattern);
    if (retain) this.link.require('retain', pattern);
    if (batch) this.link.require('headers', `batching on ${pattern}`);
  }

  #routeOf<T>(topic: BoundTopic<T>): Route {
    checkBound(topic);
    if (this.#capabilities !== this.link.capabilities) {
      this.#capabilities = this.link.capabilities;
      this.#routes = new WeakMap();
    }
    return this.#routes.get(topic.definition) ?? this.#addRoute(topic as BoundTopic);
  }

  #addRoute(topic: BoundTopic): Route {
    this.check(topic);
    const { definition } = topic;
    const { pattern, filter, atLeastOnce, retain, batch, codec } = definition;
    const skipsPadding = retain && codec.schema?.encoding === 'protobuf';
    const route = {
      pattern,
      filter,
      counter: this.counters.of(pattern),
      atLeastOnce,
      retain,
      batch,
      skipsPadding,
    };
    this.#routes.set(definition, route);
    this.onFirstUse(definition);
    return route;
  }
}

export function checkBound<T>({ unbound, pattern }: BoundTopic<T>): void {
  if (unbound.length === 0) return;
  const example = unbound.map((name) => `${name}: …`).join(', ');
  throw new LongeronError(
    'INVALID_TOPIC',
    `cannot publish on ${pattern} until it has values: use .with({ ${example} })`,
  );
}

export function encode<T>(codec: Codec<T>, value: T, route: Route, topic: string): Uint8Array {
  try {
    const payload = codec.encode(value);
    if (payload instanceof Uint8Array) return payload;
    throw new TypeError('the codec did not return a Uint8Array');
  } catch (cause) {
    route.counter.failed++;
    throw new LongeronError('INVALID_VALUE', `cannot publish on ${topic}: ${messageOf(cause)}`, {
      cause,
      topic,
    });
  }
}
