import type { Bus, Topic, TopicOptions } from '@longeron/core';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Health } from '../health/health.js';
import type { DecodedMessage, MessageDefinition } from '../icd/model.js';
import { decodedTopic } from '../icd/wire/schema.js';
import type { Transaction } from '../protocol/transaction.js';
import { healthTopic } from './health.js';
import { rawTopic } from './raw.js';

/** Input that is all there already would otherwise keep sockets, timers and signals waiting. */
const MESSAGES_A_TURN = 4000;
const MAX_CACHED_TOPICS = 100_000;

type Bound<T> = Topic<T, string, never>;

/** Publishes on the adapter's topics, with no waiting for each message, and no failure lost. */
export class Publisher {
  readonly #raw: ReturnType<typeof rawTopic>;
  readonly #health = healthTopic();
  readonly #rawTopics = new Map<number, Bound<Transaction>>();
  readonly #decodedTopics = new WeakMap<
    MessageDefinition,
    { topic: Topic<DecodedMessage, 'channel'>; byChannel: Map<number, Bound<DecodedMessage>> }
  >();
  #unsettled: Promise<void>[] = [];
  #latest: Promise<void> | undefined;
  #inThisTurn = 0;

  constructor(
    private readonly bus: Bus,
    private readonly options: TopicOptions,
  ) {
    this.#raw = rawTopic(options);
  }

  raw(transaction: Transaction): void {
    const { channel, rt, direction, subaddress } = transaction;
    const key = channel * 2048 + rt * 64 + (direction === 'transmit' ? 32 : 0) + subaddress;
    let topic = this.#rawTopics.get(key);
    if (!topic) {
      if (this.#rawTopics.size >= MAX_CACHED_TOPICS) this.#rawTopics.clear();
      topic = this.#raw.with({ channel: `${channel}`, rt: `${rt}`, direction, subaddress: `${subaddress}` });
      this.#rawTopics.set(key, topic);
    }
    this.#publish(topic, transaction);
  }

  decoded(value: DecodedMessage, definition: MessageDefinition): void {
    let topics = this.#decodedTopics.get(definition);
    if (!topics) {
      topics = { topic: decodedTopic(definition, this.options), byChannel: new Map() };
      this.#decodedTopics.set(definition, topics);
    }
    let topic = topics.byChannel.get(value.channel);
    if (!topic)
      topics.byChannel.set(value.channel, (topic = topics.topic.with({ channel: `${value.channel}` })));
    this.#publish(topic, value);
  }

  /** Resolves once there was room for every report. */
  async health(reports: readonly Health[]): Promise<void> {
    await Promise.all(
      reports.map((report) => this.bus.publish(this.#health.with({ channel: `${report.channel}` }), report)),
    );
  }

  /** Resolves when there is room for more, and rejects if a publish failed. Call it in the tick that published. */
  async keepPace(): Promise<void> {
    await Promise.all(this.#unsettled.splice(0));
    if (this.#inThisTurn < MESSAGES_A_TURN) return;
    this.#inThisTurn = 0;
    await nextTurn();
  }

  /** Resolves once the broker has everything. */
  async flush(): Promise<void> {
    await Promise.all([...this.#unsettled.splice(0), this.bus.flush()]);
  }

  #publish<T>(topic: Bound<T>, value: T): void {
    const published = this.bus.publish(topic, value);
    this.#inThisTurn++;
    // While it has room, the bus answers with one and the same promise.
    if (published !== this.#latest) this.#unsettled.push((this.#latest = published));
  }
}
