import { LongeronError } from '@longeron/core';
import type { ReceivedFrame } from '@longeron/core/transport';
import type { IPublishPacket } from 'mqtt';
import { toFrame } from '../packets.js';
import { Queue } from '../queue.js';

export interface WindowOptions {
  readonly size: number;
  readonly filter: string;
  readonly wantsRetained: boolean;
  readonly deliver: (frame: ReceivedFrame) => void;
  readonly report: (error: LongeronError) => void;
}

/** Bounds on the QoS 0 messages that wait. Nothing makes a broker hold those back. */
const MAX_UNHELD = { messages: 100_000, bytes: 64 * 1024 * 1024 };

/**
 * Keeps a subscription to its limit of unacknowledged frames. The broker alone does not: MQTT 3.1.1 cannot ask
 * it to, Mosquitto 2.0.11 oversteps Receive Maximum, and a member of a group may be reading several sessions.
 */
export class Window {
  readonly #options: WindowOptions;
  readonly #waiting = new Queue<readonly [IPublishPacket, () => void]>();
  readonly #unheld = { messages: 0, bytes: 0 };
  #dropped = 0;
  #room: number;
  #isDelivering = false;
  #isShut = false;

  constructor(options: WindowOptions) {
    this.#options = options;
    this.#room = options.size;
  }

  /** Takes a packet, and the function that acknowledges it to the broker. */
  readonly take = (packet: IPublishPacket, acknowledge: () => void): void => {
    if (packet.retain && !this.#options.wantsRetained) return acknowledge();
    if (packet.qos === 0) {
      if (this.#unheld.messages >= MAX_UNHELD.messages || this.#unheld.bytes >= MAX_UNHELD.bytes) {
        this.#drop();
        return acknowledge();
      }
      this.#countUnheld(packet, 1);
    }
    this.#waiting.push([packet, acknowledge]);
    this.#deliverWaiting();
  };

  /** Delivers nothing more. */
  shut(): void {
    this.#isShut = true;
  }

  #deliverWaiting(): void {
    // An acknowledgement from inside `deliver` must not nest one call for each waiting frame.
    if (this.#isDelivering) return;
    this.#isDelivering = true;
    for (let next; this.#room > 0 && !this.#isShut && (next = this.#waiting.shift());) this.#deliver(...next);
    this.#isDelivering = false;
  }

  #deliver(packet: IPublishPacket, acknowledge: () => void): void {
    if (packet.qos === 0) this.#countUnheld(packet, -1);
    let isDone = false;
    this.#room--;
    this.#options.deliver(
      toFrame(packet, () => {
        if (isDone) return;
        isDone = true;
        this.#room++;
        acknowledge();
        this.#deliverWaiting();
      }),
    );
  }

  #countUnheld({ payload }: IPublishPacket, sign: 1 | -1): void {
    this.#unheld.messages += sign;
    this.#unheld.bytes += sign * payload.length;
  }

  #drop(): void {
    if (this.#dropped++ > 0) return;
    const { filter, report } = this.#options;
    setTimeout(() => {
      const message =
        `dropped ${this.#dropped} messages for a slow listener on ${filter}: they were published at most once ` +
        '(QoS 0), so the broker does not hold them; publish them at least once';
      this.#dropped = 0;
      report(new LongeronError('BUFFER_FULL', message, { topic: filter }));
    }, 1000).unref();
  }
}
