import { setMaxListeners } from 'node:events';
import { within } from '../bus/deferred.js';
import type { Drainable, Wiring } from '../bus/wiring.js';
import { asLongeronError, type LongeronError } from '../errors.js';
import { DEFAULT_PREFIX, sendDeadLetter } from '../inbound/dead-letters.js';
import { RetainedGate } from '../inbound/retained-gate.js';
import { MAX_WINDOW, subscribeOptions } from '../inbound/subscribe-options.js';
import type { Membership, Receiver } from '../link/subscriptions.js';
import { plainRoute, type Route } from '../outbound/route.js';
import { isSystemTopic } from '../topic/levels.js';
import type { BoundTopic } from '../topic/topic.js';
import { FilterTree } from '../transport/filter-tree.js';
import type { Frame, ReceivedFrame } from '../transport/frame.js';
import { VIA_HEADER } from '../wire/headers.js';
import { brokerId } from './broker-id.js';

/** How long an ended crossing waits for the far broker, so that it can still acknowledge. */
const LINGER_MS = 5000;

/** One direction of a bridge. It works on frames, below codecs and middleware. */
export class Crossing implements Drainable {
  readonly ready: Promise<unknown>;
  readonly #memberships: Membership[];
  readonly #inFlight = new Set<Promise<void>>();
  readonly #ended = new AbortController();
  readonly #nearId: string;
  readonly #farId: string;
  #isOpen = true;

  constructor(
    private readonly near: Wiring,
    private readonly far: Wiring,
    topics: readonly BoundTopic[],
    group: string | undefined,
  ) {
    this.#nearId = brokerId(near.link.name);
    this.#farId = brokerId(far.link.name);
    setMaxListeners(0, this.#ended.signal);
    const tree = new FilterTree<BoundTopic>();
    for (const topic of topics) {
      if (topic.definition.atLeastOnce) far.link.require('atLeastOnce', topic.pattern);
      if (topic.definition.retain) far.link.require('retain', topic.pattern);
      tree.add(topic.name, topic);
    }
    // Each pattern's subscription gets its own copy, so only the first that matches passes it on.
    const ownerOf = (name: string): BoundTopic | undefined =>
      tree.match(name).find((topic) => !(isSystemTopic(name) && /^[+#]/.test(topic.name)));
    const wanted = topics.map((topic) => ({
      topic,
      options: subscribeOptions(near.link, topic, group, MAX_WINDOW),
    }));
    this.#memberships = wanted.map(({ topic, options }) =>
      near.subscriptions.join(options, this.#receiver(topic, ownerOf)),
    );
    this.ready = Promise.all(this.#memberships.map((membership) => membership.ready));
    this.ready.catch(() => {});
    near.listeners.add(this);
    far.listeners.add(this);
  }

  async drain(): Promise<void> {
    this.#isOpen = false;
    await Promise.all(this.#inFlight);
  }

  async end(): Promise<void> {
    await within(LINGER_MS, this.drain());
    await this.close();
  }

  async close(): Promise<void> {
    this.#isOpen = false;
    this.#ended.abort();
    this.near.listeners.delete(this);
    this.far.listeners.delete(this);
    await Promise.all(this.#memberships.map((membership) => membership.leave()));
  }

  #receiver(topic: BoundTopic, ownerOf: (name: string) => BoundTopic | undefined): Receiver {
    const { pattern, filter, atLeastOnce, retain } = topic.definition;
    const route = { ...plainRoute(pattern, this.far.counters.of(pattern)), filter, atLeastOnce, retain };
    const counter = this.near.counters.of(pattern);
    const gate = retain ? new RetainedGate() : undefined;
    return {
      receive: (frame) => {
        if (!this.#isOpen) return;
        const via = frame.headers?.[VIA_HEADER]?.split(',') ?? [];
        // Having left the near broker before means that the two ends are known by other names somewhere.
        const wouldLoop = via.includes(this.#farId) || via.includes(this.#nearId);
        if (ownerOf(frame.topic) !== topic || gate?.admits(frame) === false || wouldLoop)
          return frame.ack?.();
        counter.received++;
        if (!atLeastOnce) return this.#pass(frame, route, via);
        const crossing = this.#passAndAcknowledge(frame, route, via).finally(() =>
          this.#inFlight.delete(crossing),
        );
        this.#inFlight.add(crossing);
      },
      interrupted: () => gate?.interrupted(),
    };
  }

  #pass(frame: ReceivedFrame, route: Route, via: string[]): void {
    try {
      void this.far.outbox.send(this.#copy(frame, route, via), route, 1, 'detached');
    } catch (thrown) {
      route.counter.failed++;
      this.far.errors.report(failure(thrown, frame));
    }
  }

  async #passAndAcknowledge(frame: ReceivedFrame, route: Route, via: string[]): Promise<void> {
    try {
      await this.far.outbox.send(this.#copy(frame, route, via), route, 1, 'patient');
    } catch (thrown) {
      const error = failure(thrown, frame);
      if (error.code === 'CLOSED') return;
      this.near.errors.report(error);
      const { topic, payload, headers, id } = frame;
      const counter = this.near.counters.of(route.pattern);
      const options = { prefix: DEFAULT_PREFIX, atLeastOnce: true, counter, signal: this.#ended.signal };
      if (!(await sendDeadLetter(this.near, { topic, payload, headers, id, error, attempts: 1 }, options)))
        return;
    }
    frame.ack?.();
  }

  #copy({ topic, payload, headers, id }: ReceivedFrame, route: Route, via: string[]): Frame {
    const { link, sender } = this.far;
    if (Object.keys(headers ?? {}).some((name) => name !== VIA_HEADER)) {
      link.require('headers', `bridging a batch or a message with headers on ${topic}`);
    }
    return {
      topic,
      payload,
      headers:
        link.capabilities.headers === true
          ? { ...headers, [VIA_HEADER]: [...via, this.#nearId].join(',') }
          : undefined,
      retain: route.retain,
      atLeastOnce: route.atLeastOnce ? { id: id ?? sender.nextId(), filter: route.filter } : undefined,
    };
  }
}

function failure(thrown: unknown, { topic }: ReceivedFrame): LongeronError {
  return asLongeronError(thrown, 'BROKER_ERROR', `cannot bridge ${topic}`, topic);
}
