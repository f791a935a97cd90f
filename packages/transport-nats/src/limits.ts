import { LongeronError } from '@longeron/core';
import type { Settings } from './options.js';
import { toTopic } from './subjects.js';

/** Room on a control line for two sizes or a subscription's number, and the spaces between. */
const NUMBERS_BYTES = 24;

/** A server's limits on sizes. It hangs up on whatever is over them, so they are checked before sending. */
export class Limits {
  readonly maxMessageBytes: number;
  readonly #settings: Settings;
  /** No control line is too long with names of this many characters, however they encode. */
  readonly #safeLength: number;

  constructor(maxMessageBytes: number, settings: Settings) {
    this.maxMessageBytes = maxMessageBytes;
    this.#settings = settings;
    this.#safeLength = (settings.maxControlLineBytes - NUMBERS_BYTES) / 3;
  }

  /** Throws unless the server takes such a message. Returns its size. */
  checkMessage(subject: string, payloadBytes: number, headers?: string, reply?: string): number {
    const extra = headers === undefined ? 0 : Buffer.byteLength(headers);
    const bytes = payloadBytes + extra;
    if (bytes > this.maxMessageBytes) {
      const topic = toTopic(subject);
      const problem = `${topic}: the message has ${bytes} bytes${extra ? ' with its headers' : ''}`;
      const limit = `${this.#settings.name} takes at most ${this.maxMessageBytes}; send less, or raise its max_payload`;
      throw new LongeronError('MESSAGE_TOO_LARGE', `${problem}, but ${limit}`, { topic });
    }
    if (subject.length + (reply?.length ?? 0) > this.#safeLength)
      this.#checkLine(subject, [reply, extra || undefined, bytes]);
    return bytes;
  }

  checkSubscription(subject: string, queue: string | undefined): void {
    // The client numbers subscriptions itself, so this allows for a long number.
    this.#checkLine(subject, [queue, 999_999_999]);
  }

  #checkLine(subject: string, rest: (string | number | undefined)[]): void {
    const bytes = Buffer.byteLength([subject, ...rest.filter((part) => part !== undefined)].join(' '));
    const limit = this.#settings.maxControlLineBytes;
    if (bytes <= limit) return;
    const topic = toTopic(subject);
    const problem = `${topic.slice(0, 40)}…: the topic needs a protocol line of ${bytes} bytes, but NATS takes ${limit}`;
    const advice = "shorten it, or raise the server's max_control_line and maxControlLineBytes";
    throw new LongeronError('INVALID_TOPIC', `${problem}; ${advice}`, { topic });
  }
}
