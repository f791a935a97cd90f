import { LongeronError } from '@longeron/core';
import type { IPublishPacket } from 'mqtt';
import type { Link, LinkOptions, LinkSubscription } from '../link/link.js';
import type { Links } from '../link/links.js';
import { MAX_PACKET_ID } from '../link/protocol.js';
import { Queue } from '../queue.js';

/** What the sessions of one at-least-once subscription have in common. */
export interface SessionContext {
  readonly links: Links;
  readonly filter: string;
  readonly isMosquitto: boolean | undefined;
  /** The client ids whose sessions the broker should still have. It outlives the connection. */
  readonly expected: Set<string>;
  readonly report: (error: LongeronError) => void;
  readonly lost: (error: LongeronError) => void;
}

/** Takes a packet, and must call `acknowledge` once when it is done with. */
export type Taker = (packet: IPublishPacket, acknowledge: () => void) => void;

const REPORT_EVERY_MS = 1000;

/** A link with a persistent session, whose messages the broker keeps until they are acknowledged. */
export class Session {
  readonly link: Link;
  readonly #clientId: string;
  readonly #context: SessionContext;
  readonly #receipts = new Queue<{ readonly packetId: number; isDone: boolean }>();
  #received = 0;
  #acknowledged = 0;
  #lastPacketId: number | undefined;
  #dropped = 0;
  #reportTimer: NodeJS.Timeout | undefined;

  static async open(context: SessionContext, options: LinkOptions): Promise<Session> {
    return new Session(context, options.clientId, await context.links.open(options));
  }

  private constructor(context: SessionContext, clientId: string, link: Link) {
    this.#context = context;
    this.#clientId = clientId;
    this.link = link;
    void link.ended.then(() => this.#reportDrops());
  }

  listen(take: Taker, onLost: (error: LongeronError) => void): void {
    this.link.listen((packet) => take(packet, this.#receiptFor(packet)), onLost);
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
    const acknowledged = this.#acknowledged;
    if (acknowledged === this.#received) await this.link.roundTrip();
    return acknowledged === this.#received;
  }

  #receiptFor(packet: IPublishPacket): () => void {
    if (packet.qos === 0) return () => {};
    const packetId = packet.messageId!;
    this.#received++;
    if (this.#context.isMosquitto) {
      this.#noticeDrops(packetId, packet.dup);
      // Mosquitto takes them in any order. So one slow message does not fill its queue with finished ones.
      return () => this.#acknowledge(packetId);
    }
    // MQTT demands acknowledgements in the order of arrival.
    const receipt = { packetId, isDone: false };
    this.#receipts.push(receipt);
    return () => {
      receipt.isDone = true;
      while (this.#receipts.first?.isDone) this.#acknowledge(this.#receipts.shift()!.packetId);
    };
  }

  #acknowledge(packetId: number): void {
    this.#acknowledged++;
    this.link.acknowledge(packetId);
  }

  /** Mosquitto numbers a message before it finds the queue full, so what it drops leaves a gap in the ids. */
  #noticeDrops(packetId: number, isRedelivery: boolean): void {
    const last = this.#lastPacketId;
    // Redeliveries have gaps of their own, where messages were acknowledged.
    this.#lastPacketId = isRedelivery ? undefined : packetId;
    if (last === undefined || isRedelivery) return;
    this.#dropped += (packetId - last - 1 + MAX_PACKET_ID) % MAX_PACKET_ID;
    if (this.#dropped > 0 && !this.#reportTimer) this.#reportDrops();
  }

  #reportDrops(): void {
    this.#reportTimer = undefined;
    if (this.#dropped === 0) return;
    const { filter, links, report } = this.#context;
    const message =
      `${links.endpoint.settings.name} dropped ${this.#dropped} at-least-once messages on ${filter}, since its ` +
      'queue for a slow or absent listener was full; raise its max_queued_messages';
    this.#dropped = 0;
    this.#reportTimer = setTimeout(() => this.#reportDrops(), REPORT_EVERY_MS).unref();
    report(new LongeronError('BUFFER_FULL', message, { topic: filter }));
  }
}
