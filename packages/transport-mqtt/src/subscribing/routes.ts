import { FilterTree, type ReceivedFrame, type SubscribeOptions } from '@longeron/core/transport';
import type { LongeronError } from '@longeron/core';
import type { IPublishPacket } from 'mqtt';
import type { Link } from '../link/link.js';
import { toFrame } from '../packets.js';
import { filterToBroker, overlap } from '../topics.js';

interface Subscriber {
  readonly deliver: (frame: ReceivedFrame) => void;
  readonly wantsRetained: boolean;
  /** One that joins an existing route must not hear what was already on its way. */
  isLive: boolean;
}

/** One subscription on the broker. A client can have only one for each filter, so subscribers share it. */
interface Route {
  readonly identifier: number;
  readonly filter: string;
  readonly levels: readonly string[];
  readonly isShared: boolean;
  /** Replaced, never changed, since a subscriber may leave during a delivery. */
  subscribers: readonly Subscriber[];
  turn: number;
}

const MAX_IDENTIFIER = 268_435_455;

/** The at-most-once subscriptions of one link. */
export class Routes {
  readonly link: Link;
  readonly #hasIdentifiers: boolean;
  readonly #byBrokerFilter = new Map<string, Route>();
  readonly #byIdentifier = new Map<number, Route>();
  readonly #byTopic = new FilterTree<Route>();
  readonly #withWildcards = new Set<Route>();
  #lastIdentifier = 0;

  constructor(link: Link, hasIdentifiers: boolean, onLost: (error: LongeronError) => void) {
    this.link = link;
    this.#hasIdentifiers = hasIdentifiers;
    link.listen((packet) => this.#receive(packet), onLost);
  }

  get isEmpty(): boolean {
    return this.#byBrokerFilter.size === 0;
  }

  /** Without identifiers, nothing tells for which of two overlapping filters a packet was sent. */
  canTake(options: SubscribeOptions): boolean {
    if (this.#hasIdentifiers || this.#byBrokerFilter.has(filterToBroker(options))) return true;
    const levels = options.filter.split('/');
    const isExact = !hasWildcard(levels);
    if (isExact && this.#byTopic.match(options.filter).length > 0) return false;
    for (const route of isExact ? this.#withWildcards : this.#byIdentifier.values()) {
      if (overlap(levels, route.levels)) return false;
    }
    return true;
  }

  async subscribe(options: SubscribeOptions, deliver: Subscriber['deliver']): Promise<() => Promise<void>> {
    const brokerFilter = filterToBroker(options);
    const route = this.#byBrokerFilter.get(brokerFilter) ?? this.#add(brokerFilter, options);
    const subscriber = { deliver, wantsRetained: options.retained, isLive: route.subscribers.length === 0 };
    route.subscribers = [...route.subscribers, subscriber];

    const end = async (): Promise<void> => {
      if (!route.subscribers.includes(subscriber)) return;
      route.subscribers = route.subscribers.filter((other) => other !== subscriber);
      if (route.subscribers.length > 0) return;
      this.#remove(brokerFilter, route);
      await this.link.unsubscribe(brokerFilter);
    };

    const identifier = this.#hasIdentifiers ? route.identifier : undefined;
    try {
      await Promise.all([
        subscriber.isLive || this.link.roundTrip(() => (subscriber.isLive = true)),
        // Subscribing again changes nothing, but fetches the retained values.
        this.link.subscribe(brokerFilter, { qos: 0, retained: options.retained, identifier }),
      ]);
    } catch (error) {
      await end();
      throw error;
    }
    return end;
  }

  #add(brokerFilter: string, { filter, group }: SubscribeOptions): Route {
    do this.#lastIdentifier = (this.#lastIdentifier % MAX_IDENTIFIER) + 1;
    while (this.#byIdentifier.has(this.#lastIdentifier));
    const identifier = this.#lastIdentifier;
    const levels = filter.split('/');
    const route: Route = {
      identifier,
      filter,
      levels,
      isShared: group !== undefined,
      subscribers: [],
      turn: 0,
    };
    this.#byBrokerFilter.set(brokerFilter, route);
    this.#byIdentifier.set(identifier, route);
    if (this.#hasIdentifiers) return route;
    this.#byTopic.add(filter, route);
    if (hasWildcard(levels)) this.#withWildcards.add(route);
    return route;
  }

  #remove(brokerFilter: string, route: Route): void {
    this.#byBrokerFilter.delete(brokerFilter);
    this.#byIdentifier.delete(route.identifier);
    this.#byTopic.delete(route.filter, route);
    this.#withWildcards.delete(route);
  }

  #receive(packet: IPublishPacket): void {
    // Some brokers send at the publisher's QoS, whatever was asked for.
    if (packet.qos > 0) this.link.acknowledge(packet.messageId!);
    const frame = toFrame(packet);
    if (!this.#hasIdentifiers) for (const route of this.#byTopic.match(frame.topic)) dispatch(route, frame);
    const identifiers = packet.properties?.subscriptionIdentifier;
    if (typeof identifiers === 'number') dispatch(this.#byIdentifier.get(identifiers), frame);
    else if (identifiers) for (const each of identifiers) dispatch(this.#byIdentifier.get(each), frame);
  }
}

const hasWildcard = (levels: readonly string[]): boolean => levels.includes('+') || levels.includes('#');

function dispatch(route: Route | undefined, frame: ReceivedFrame): void {
  if (!route) return;
  const { subscribers } = route;
  if (route.isShared) {
    if (!frame.retained) subscribers[route.turn++ % subscribers.length]?.deliver(frame);
    return;
  }
  for (const subscriber of subscribers) {
    if (subscriber.isLive && (subscriber.wantsRetained || !frame.retained)) subscriber.deliver(frame);
  }
}
