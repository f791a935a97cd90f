import { LongeronError } from '@longeron/core';
import type { Frame } from '@longeron/core/transport';
import Denque from 'denque';
import { refusal } from '../link/failures.js';
import type { Link, Outgoing } from '../link/link.js';
import type { Links } from '../link/links.js';
import { MAX_UNANSWERED } from '../link/packet-ids.js';
import { reasonOf } from '../link/protocol.js';
import { toPacket } from '../packets.js';
import type { Suspects } from './suspects.js';

/** An at-least-once frame, until the broker has answered it. */
interface Pending {
  readonly id: string;
  readonly topic: string;
  readonly packet: Outgoing;
  readonly resolve: () => void;
  readonly reject: (error: LongeronError) => void;
}

/** How long a broker may still take to store a message, after it has answered a later packet. */
const OVERTAKEN_MS = 3000;

/**
 * Sends frames in order, with no more unacknowledged than the broker's Receive Maximum, which the client ignores.
 * Core bounds what waits here, since it waits for acknowledgements and flushes.
 */
export class Outbox {
  readonly #links: Links;
  readonly #link: Link;
  readonly #maxBytes: number;
  readonly #maxInFlight: number;
  readonly #suspects: Suspects;
  /** A function is a step that needs no room, and waits only to keep its place in the order. */
  readonly #waiting = new Denque<Pending | (() => void)>();
  readonly #inFlight = new Set<Pending>();
  #isolated: Pending | undefined;
  #overtakenTimer: NodeJS.Timeout | undefined;

  constructor(links: Links, maxBytes: number, suspects: Suspects) {
    this.#links = links;
    this.#link = links.main;
    this.#maxBytes = maxBytes;
    this.#maxInFlight = Math.min(links.main.announced.receiveMaximum ?? Infinity, MAX_UNANSWERED);
    this.#suspects = suspects;
  }

  publish(frame: Frame): Promise<void> | undefined {
    const packet = toPacket(frame, this.#links.endpoint.version, this.#maxBytes);
    if (frame.atLeastOnce) return this.#publishAtLeastOnce(frame.atLeastOnce.id, frame.topic, packet);
    if (!this.#waiting.isEmpty() || this.#isolated) this.#waiting.push(() => this.#link.publish(packet));
    else this.#link.publish(packet);
    return undefined;
  }

  /** Resolves after a round trip behind all that waits. */
  flush(): Promise<void> {
    return new Promise((resolve) => {
      this.#waiting.push(() => {
        const [oldest] = this.#inFlight;
        resolve(this.#link.roundTrip(oldest && (() => this.#expectAnswer(oldest))));
      });
      this.#sendWaiting();
    });
  }

  /** The main link broke, and one of the unacknowledged frames may be why. */
  lost(error: LongeronError): void {
    const waiting = this.#isolated ? [this.#isolated.id] : [];
    for (let next; (next = this.#waiting.shift());) if (typeof next !== 'function') waiting.push(next.id);
    const unacknowledged = [...this.#inFlight].map(({ id }) => id);
    this.#suspects.blame(unacknowledged, waiting, reasonOf(error));
  }

  /** Mosquitto drops even a PUBACK that finds the socket too full. Only a new connection has core send again. */
  #expectAnswer(overtaken: Pending): void {
    if (!this.#inFlight.has(overtaken) || this.#overtakenTimer) return;
    this.#overtakenTimer = setTimeout(() => {
      this.#overtakenTimer = undefined;
      // After a busy spell, timers run before the input that came in time is read.
      const judge = (): void => {
        if (this.#inFlight.has(overtaken)) this.#link.abandon(`no answer to a message on ${overtaken.topic}`);
      };
      this.#link.roundTrip(judge).catch(() => {});
    }, OVERTAKEN_MS).unref();
  }

  #publishAtLeastOnce(id: string, topic: string, packet: Outgoing): Promise<void> {
    if (this.#suspects.isCondemned(id)) {
      this.#suspects.forget(id);
      throw new LongeronError(
        'BROKER_ERROR',
        `${this.#links.endpoint.settings.name} drops the connection whenever it gets a certain message of ` +
          `${packet.payload.length} bytes on ${topic}, so that message is given up; see the broker's log, and ` +
          'if it has a limit on size, set maxMessageBytes to it',
        { topic },
      );
    }
    return new Promise((resolve, reject) => {
      this.#waiting.push({ id, topic, packet, resolve, reject });
      this.#sendWaiting();
    });
  }

  #sendWaiting(): void {
    for (let next; !this.#isolated && (next = this.#waiting.peekFront()); this.#waiting.shift()) {
      if (typeof next === 'function') next();
      else if (this.#inFlight.size >= this.#maxInFlight) return;
      else if (this.#suspects.mustGoAlone(next.id)) this.#sendAlone(next);
      else this.#send(next);
    }
  }

  #sendAlone(pending: Pending): void {
    this.#isolated = pending;
    this.#link.roundTrip().then(
      () => this.#send(pending),
      // Core hears of the loss from the link, and resends.
      () => {},
    );
  }

  #send(pending: Pending): void {
    this.#inFlight.add(pending);
    this.#link.publish(pending.packet, (reason) => {
      const { id, topic } = pending;
      this.#inFlight.delete(pending);
      this.#suspects.forget(id);
      if (this.#isolated === pending) this.#isolated = undefined;
      if (reason === undefined) pending.resolve();
      else
        pending.reject(refusal(this.#links.endpoint.settings.name, `a message on ${topic}`, reason, topic));
      this.#sendWaiting();
    });
  }
}
