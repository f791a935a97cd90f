import { nanos, type ConsumerInfo, type Msg } from 'nats';
import type { Link } from '../link.js';

/** A request ends with a status after this long, which shows that the consumer is alive. */
const EXPIRES_MS = 2_000;
/** A consumer that is electing its leader drops requests without a word, so one in doubt gets a short probe. */
const PROBE_EXPIRES_MS = 20;
/** Keeps a window of large messages under what the server buffers for a client before it hangs up. */
const MAX_BYTES = 8 * 2 ** 20;

/** Asks a consumer for messages, and knows how many may still come. */
export class Pulls {
  /** The start of the subjects on which they come. */
  readonly inbox: string;
  /** How many were asked for, and have neither come nor been called off. */
  open = 0;
  /** Since when the consumer has been silent, in calls of `tick`. */
  silentTicks = 0;
  readonly #link: Link;
  readonly #consumer: ConsumerInfo;
  #count = 0;
  /** The requests up to this one are no part of `open`. */
  #closedCount = 0;
  #isInDoubt = true;
  /** About the size of the largest recent message. */
  #recentBytes = 1;
  #newestExpiresAt = Infinity;

  constructor(link: Link, consumer: ConsumerInfo) {
    this.#link = link;
    this.#consumer = consumer;
    this.inbox = link.newInbox();
  }

  /** Sees to it that about so many messages are asked for, and never more. */
  want(messages: number, window: number): void {
    // The server bounds the bytes of each request alone, and several may be open.
    const fitting = Math.ceil(MAX_BYTES / this.#recentBytes);
    const missing = Math.min(messages, fitting) - this.open;
    // Asking for one message at a time would double the traffic.
    if (missing <= 0 || (this.open > 0 && (this.#isInDoubt || missing < Math.min(window, fitting) / 4)))
      return;
    if (this.#isInDoubt) this.#send(1, PROBE_EXPIRES_MS);
    else this.#send(missing, EXPIRES_MS);
  }

  onMessage(bytes: number): void {
    this.#recentBytes = Math.max(1, bytes, this.#recentBytes * 0.95);
    this.#heard();
    if (this.open > 0) this.open--;
  }

  /** False if the status says that the consumer is gone or has moved. */
  onStatus({ subject, headers }: Msg): boolean {
    if (!headers || !subject.startsWith(this.inbox)) return true;
    this.#heard();
    const hasExpired = headers.code === 408;
    if (!hasExpired && !/Size Exceeds MaxBytes|Batch Completed/.test(headers.description)) return false;
    const number = Number(subject.slice(this.inbox.length + 1));
    // When the newest request has expired, so have all, even those that a dying leader never answered.
    if (hasExpired && number === this.#count) this.#closeAll();
    else if (number > this.#closedCount)
      this.open = Math.max(0, this.open - Number(headers.get('Nats-Pending-Messages')));
    return true;
  }

  /** nats-server 2.9 sends no status for a request that expires just as a message is ready. This writes those off. */
  tick(onWrittenOff: () => void): void {
    if (this.open === 0) return;
    this.silentTicks++;
    if (performance.now() < this.#newestExpiresAt) return;
    this.#newestExpiresAt = Infinity;
    const count = this.#count;
    // The round trip lets all arrive that a slow link or a busy event loop has held up.
    this.#link.flush().then(
      () => {
        if (this.#count !== count) return;
        this.#closeAll();
        this.#isInDoubt = true;
        onWrittenOff();
      },
      () => undefined,
    );
  }

  #closeAll(): void {
    this.open = 0;
    this.#closedCount = this.#count;
  }

  #heard(): void {
    this.silentTicks = 0;
    this.#isInDoubt = false;
  }

  #send(messages: number, expiresMs: number): void {
    const { stream_name, name, config } = this.#consumer;
    const maxBytes = Math.max(MAX_BYTES, 2 * this.#link.limits.maxMessageBytes);
    const request = {
      batch: Math.min(messages, config.max_batch || Infinity),
      expires: Math.min(nanos(expiresMs), config.max_expires || Infinity),
      max_bytes: Math.min(maxBytes, config.max_bytes || Infinity),
    };
    this.open += request.batch;
    this.#newestExpiresAt = performance.now() + request.expires / 1e6;
    const subject = `$JS.API.CONSUMER.MSG.NEXT.${stream_name}.${name}`;
    this.#link.send(
      subject,
      Buffer.from(JSON.stringify(request)),
      undefined,
      `${this.inbox}.${++this.#count}`,
    );
  }
}
