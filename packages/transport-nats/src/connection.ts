import type { Connection, ReceivedFrame, SubscribeOptions } from '@longeron/core/transport';
import { JetStreamApi } from './jetstream/api.js';
import { subscribeDurably } from './jetstream/durable-subscription.js';
import { subscribeRetained } from './jetstream/retained-subscription.js';
import { RetainedValues } from './jetstream/retained.js';
import { TopicStreams } from './jetstream/topic-streams.js';
import { StreamWriter } from './jetstream/writer.js';
import type { Link } from './link.js';
import type { Arrival } from './message.js';
import { Outbox } from './outbox.js';
import { subscribePlainly } from './plain-subscription.js';

/** What a transport's earlier connections have learnt. */
export interface History {
  hadJetStream: boolean;
  /** The consumers that its listeners expect to find on the server. */
  readonly consumers: Set<string>;
  /** The subscriptions that have had their retained values. */
  readonly retained: Set<string>;
}

type End = () => Promise<void>;

/** Puts the parts of a connection together. */
export async function openConnection(link: Link, history: History): Promise<Connection> {
  const api = await JetStreamApi.open(link);
  const jetStream = history.hadJetStream || (await api.availability());
  if (!link.isOpen()) throw link.signal.reason;
  history.hadJetStream = jetStream === true;

  const streams = new TopicStreams(api);
  const retained = new RetainedValues(api);
  const outbox = new Outbox(link, new StreamWriter(link, streams), retained);

  async function subscribe(options: SubscribeOptions, deliver: (frame: ReceivedFrame) => void): Promise<End> {
    const listen = (take: (arrival: Arrival) => void): Promise<End> =>
      options.atLeastOnce
        ? subscribeDurably(api, streams, history.consumers, options, take)
        : subscribePlainly(api, options, take);

    if (outbox.isHolding) await outbox.passed();
    if (!options.retained) return listen(deliver);
    return subscribeRetained(link, retained, history.retained, options, listen, deliver);
  }

  return {
    capabilities: {
      headers: true,
      groups: true,
      requests: true,
      atLeastOnce: jetStream,
      retain: jetStream,
      maxMessageBytes: link.limits.maxMessageBytes,
    },
    publish: (frame) => outbox.publish(frame),
    subscribe,
    flush: () => outbox.flush(),
    close: () => link.close(),
  };
}
