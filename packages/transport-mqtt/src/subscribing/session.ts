import { LongeronError } from '@longeron/core';
import type { IPublishPacket } from 'mqtt';
import type { LinkOptions } from '../link/client-options.js';
import type { Link, LinkSubscription } from '../link/link.js';
import type { Links } from '../link/links.js';
import { MAX_PACKET_ID } from '../link/protocol.js';
import { DropWatch } from './drop-watch.js';
import { PROBE_PREFIX } from './probes.js';
import { Receipts } from './receipts.js';
import type { Window } from './window.js';

/** What the sessions of one at-least-once subscription have in common. */
export interface SessionContext {
  readonly links: Links;
  readonly filter: string;
  readonly window: Window;
  readonly isMosquitto: boolean | undefined;
  /** The client ids whose sessions the broker should still have. It outlives the connection. */
  readonly expected: Set<string>;
  readonly report: (error: LongeronError) => void;
  readonly lost: (error: LongeronError) => void;
}

export interface SessionOptions extends Pick<LinkOptions, 'clientId' | 'will'> {
  readonly expirySeconds: number;
}

/** Takes a packet, and must call `acknowledge` once when it is done with. */
export type Taker = (packet: IPublishPacket, acknowledge: () => void) => void;

/** A link with a persistent session, whose messages the broker keeps until they are acknowledged. */
export class Session {
  readonly link: Link;
  readonly #clientId: string;
  readonly #context: SessionContext;
  readonly #receipts: Receipts;
  readonly #drops: DropWatch | undefined;

  static async open(
    context: SessionContext,
    { clientId, expirySeconds, will }: SessionOptions,
  ): Promise<Session> {
    // Mosquitto never slows a publisher: it drops what is past Receive Maximum and its queue, by default 1,000.
    // So it gets all the room there is, and a slow listener holds it back by not reading.
    const receiveMaximum = context.isMosquitto === false ? context.window.size : MAX_PACKET_ID;
    const link = await context.links.open({ clientId, session: { expirySeconds, receiveMaximum }, will });
    return new Session(context, clientId, link);
  }

  private constructor(context: SessionContext, clientId: string, link: Link) {
    this.#context = context;
    this.#clientId = clientId;
    this.link = link;
    this.#drops = context.isMosquitto ? new DropWatch(link, context) : undefined;
    this.#receipts = new Receipts(context.isMosquitto === true, (packetId) => {
      link.acknowledge(packetId);
      if (this.#receipts.open === 0) this.#drops?.idle();
    });
  }

  listen(take: Taker, onLost: (error: LongeronError) => void): void {
    this.link.listen((packet) => {
      const acknowledge = this.#receiptFor(packet);
      if (packet.topic.startsWith(PROBE_PREFIX)) return acknowledge();
      take(packet, acknowledge);
      const { room } = this.#context.window;
      if (room) this.link.pauseUntil(room);
    }, onLost);
  }

  async subscribe(brokerFilter: string, options: Omit<LinkSubscription, 'qos'> = {}): Promise<void> {
    if ((await this.link.subscribe(brokerFilter, { ...options, qos: 1 })) > 0) return;
    const { filter, links } = this.#context;
    const problem = `grants only QoS 0 for ${filter}, so it cannot deliver at least once; allow QoS 1 in it`;
    throw new LongeronError('UNSUPPORTED', `${links.endpoint.settings.name} ${problem}`, { topic: filter });
  }

  /** Reports it if the broker should have had this session and did not. From now on it should. */
  expectToLast(): void {
    const { expected, filter, links, report } = this.#context;
    if (expected.has(this.#clientId) && !this.link.isResumed) {
      const message =
        `${links.endpoint.settings.name} has forgotten the session of an at-least-once listener on ${filter}, so ` +
        'messages may be lost; turn on its persistence, and stop it by SIGTERM';
      report(new LongeronError('CONNECTION_LOST', message, { topic: filter }));
    }
    expected.add(this.#clientId);
  }

  /** Whether all is acknowledged, and a round trip brings nothing more. */
  async isEmpty(): Promise<boolean> {
    const receipts = this.#receipts;
    if (receipts.open > 0) return false;
    const { received } = receipts;
    await this.link.roundTrip();
    return received === receipts.received;
  }

  #receiptFor({ qos, messageId, dup }: IPublishPacket): () => void {
    if (qos === 0) return () => {};
    this.#drops?.received(messageId!, dup);
    return this.#receipts.add(messageId!);
  }
}
