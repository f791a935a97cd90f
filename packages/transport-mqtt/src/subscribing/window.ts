import { LongeronError } from '@longeron/core';
import type { ReceivedFrame } from '@longeron/core/transport';
import Denque from 'denque';
import type { IPublishPacket } from 'mqtt';
import { toFrame } from '../packets.js';

export interface WindowOptions {
  readonly size: number;
  readonly filter: string;
  readonly wantsRetained: boolean;
  readonly deliver: (frame: ReceivedFrame) => void;
  readonly report: (error: LongeronError) => void;
}

/** Past either of these, no more is read from the broker until half of it is gone. */
const MAX_HELD = { messages: 5000, bytes: 16 * 2 ** 20 };
/** QoS 0 messages past either are dropped here, where they can be counted. A broker would drop them unseen. */
const MAX_UNHELD = { messages: 100_000, bytes: 64 * 2 ** 20 };

type Size = typeof MAX_HELD;

const reaches = (size: Size, bound: Size, share = 1): boolean =>
  size.messages >= bound.messages * share || size.bytes >= bound.bytes * share;

/**
 * Keeps a subscription to its limit of unacknowledged frames. The broker alone does not: MQTT 3.1.1 cannot ask
 * it to, Mosquitto is asked for more, and a member of a group may be reading several sessions.
 */
export class Window {
  readonly size: number;
  /** Present while too much waits, and resolved when that is over. */
  room: Promise<void> | undefined;
  readonly #options: WindowOptions;
  readonly #waiting = new Denque<readonly [IPublishPacket, () => void]>();
  readonly #held = { messages: 0, bytes: 0 };
  readonly #unheld = { messages: 0, bytes: 0 };
  #onRoom: (() => void) | undefined;
  #dropped = 0;
  #unacknowledged = 0;
  #isDelivering = false;
  #isShut = false;

  constructor(options: WindowOptions) {
    this.#options = options;
    this.size = options.size;
  }

  /** Takes a packet, and the function that acknowledges it to the broker. */
  readonly take = (packet: IPublishPacket, acknowledge: () => void): void => {
    if (packet.retain && !this.#options.wantsRetained) return acknowledge();
    if (this.#canDeliver && this.#waiting.isEmpty()) return this.#deliver(packet, acknowledge);
    if (packet.qos === 0 && reaches(this.#unheld, MAX_UNHELD)) return this.#drop();
    this.#waiting.push([packet, acknowledge]);
    this.#count(packet, 1);
    if (reaches(this.#held, MAX_HELD)) this.room ??= new Promise((resolve) => (this.#onRoom = resolve));
  };

  /** Delivers nothing more. */
  shut(): void {
    this.#isShut = true;
  }

  get #canDeliver(): boolean {
    return this.#unacknowledged < this.size && !this.#isShut;
  }

  #deliverWaiting(): void {
    // An acknowledgement from inside `deliver` must not nest one call for each waiting frame.
    if (this.#isDelivering) return;
    this.#isDelivering = true;
    for (let next; this.#canDeliver && (next = this.#waiting.shift());) {
      this.#count(next[0], -1);
      this.#deliver(...next);
    }
    this.#isDelivering = false;
    if (!this.room || reaches(this.#held, MAX_HELD, 0.5)) return;
    this.room = undefined;
    this.#onRoom!();
  }

  #deliver(packet: IPublishPacket, acknowledge: () => void): void {
    let isDone = false;
    this.#unacknowledged++;
    this.#options.deliver(
      toFrame(packet, () => {
        if (isDone) return;
        isDone = true;
        this.#unacknowledged--;
        acknowledge();
        this.#deliverWaiting();
      }),
    );
  }

  #count({ qos, payload }: IPublishPacket, sign: 1 | -1): void {
    const size = qos === 0 ? this.#unheld : this.#held;
    size.messages += sign;
    size.bytes += sign * payload.length;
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
