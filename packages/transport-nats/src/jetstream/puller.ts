import { millis, nanos, type ConsumerInfo, type Msg, type Subscription } from 'nats';
import type { Link } from '../link.js';
import { arrivalOf, type Arrival } from '../message.js';
import { isSystemSubject, startsWithWildcard } from '../subjects.js';

/** A request for messages ends with a status after this long, which shows that the consumer is alive. */
const EXPIRES_MS = 2_000;
/** A consumer that is still electing its leader drops requests without a word, so the first is a short one. */
const FIRST_EXPIRES_MS = 20;
const TICK_MS = 250;
const TICKS_TO_RESTART = 14;
/** Keeps a window of large messages under what the server buffers for a client before it hangs up. */
const MAX_PULL_BYTES = 8 * 2 ** 20;
/** Saves building a payload for each acknowledgement: an empty one means the same as `+ACK`. */
const ACK = undefined;

/** How many messages to have in hand. Between the bounds, it is as many as were done with in a tick. */
export interface Window {
  readonly least: number;
  readonly most: number;
}

/** Takes one consumer's messages, never more than a window, and keeps the server from redelivering those in hand. */
export class Puller {
  readonly #link: Link;
  readonly #window: Window;
  readonly #deliver: (arrival: Arrival) => void;
  readonly #onTrouble: () => void;
  readonly #ticker: NodeJS.Timeout;
  /** The subjects on which to acknowledge the messages in hand, by their place in the stream. */
  readonly #held = new Map<number, string>();
  #consumer: ConsumerInfo | undefined;
  #source: { readonly inbox: string; readonly subscription: Subscription } | undefined;
  #hidesSystem = false;
  #isEnded = false;
  #pulls = 0;
  #requested = 0;
  /** How much longer the consumer may stay silent. */
  #ticksLeft = 0;
  #silentStarts = 0;
  #extendedAt = 0;
  #acksThisTick = 0;
  #acksLastTick = 0;

  /** `onTrouble` is called when the consumer is gone, silent or has moved. It should `pause` and `start` again. */
  constructor(link: Link, window: Window, deliver: (arrival: Arrival) => void, onTrouble: () => void) {
    this.#link = link;
    this.#window = window;
    this.#deliver = deliver;
    this.#onTrouble = onTrouble;
    this.#ticker = setInterval(() => this.#tick(), TICK_MS);
  }

  get heldCount(): number {
    return this.#held.size;
  }

  async start(consumer: ConsumerInfo): Promise<void> {
    const inbox = this.#link.newInbox();
    const subscription = await this.#link.subscribe(`${inbox}.*`, (message) => this.#onMessage(message));
    if (this.#isEnded) return subscription.unsubscribe();
    this.#consumer = consumer;
    this.#hidesSystem = startsWithWildcard(consumer.config.filter_subject ?? '');
    this.#source = { inbox, subscription };
    this.#requested = 0;
    this.#ticksLeft = Math.min(TICKS_TO_RESTART, 2 * ++this.#silentStarts);
    this.#pull(FIRST_EXPIRES_MS);
  }

  /** Withdraws the open requests, and resolves when what was already on its way has arrived. */
  async pause(): Promise<void> {
    const source = this.#source;
    this.#source = undefined;
    if (!source || source.subscription.isClosed()) return;
    void source.subscription.drain().catch(() => undefined);
    await this.#link.flush();
  }

  /** Delivers no more, and hands back the messages in hand so that another member gets them at once. */
  end(): void {
    this.#isEnded = true;
    clearInterval(this.#ticker);
    this.pause().catch(() => undefined);
    for (const reply of this.#held.values()) this.#link.send(reply, '-NAK');
    this.#held.clear();
  }

  #pull(expiresMs = EXPIRES_MS): void {
    const { least, most } = this.#window;
    const window = Math.min(most, least + Math.max(this.#acksThisTick, this.#acksLastTick));
    const room = window - this.#held.size - this.#requested;
    // Asking for one message at a time would double the traffic.
    if (!this.#source || room <= 0 || (this.#requested > 0 && room < window / 4)) return;
    const { stream_name, name, config } = this.#consumer!;
    const maxBytes = Math.max(MAX_PULL_BYTES, 2 * this.#link.maxMessageBytes);
    const request = {
      batch: Math.min(room, config.max_batch || Infinity),
      expires: Math.min(nanos(expiresMs), config.max_expires || Infinity),
      max_bytes: Math.min(maxBytes, config.max_bytes || Infinity),
    };
    this.#requested += request.batch;
    const reply = `${this.#source.inbox}.${++this.#pulls}`;
    this.#link.send(
      `$JS.API.CONSUMER.MSG.NEXT.${stream_name}.${name}`,
      JSON.stringify(request),
      undefined,
      reply,
    );
  }

  #onMessage(message: Msg): void {
    this.#ticksLeft = TICKS_TO_RESTART;
    this.#silentStarts = 0;
    const { reply, subject } = message;
    if (!reply) return this.#onStatus(message);
    if (this.#isEnded) return this.#link.send(reply, '-NAK');
    if (this.#requested > 0) this.#requested--;

    const sequence = sequenceOf(reply);
    const isInHand = this.#held.has(sequence);
    this.#held.set(sequence, reply);
    if (isInHand) return this.#pull();
    if (this.#hidesSystem && isSystemSubject(subject)) return this.#ack(sequence, reply);

    let arrival: Arrival;
    try {
      arrival = arrivalOf(subject, message, false);
    } catch {
      // Headers that the client cannot read would fail on every redelivery. The payload is what must not be lost.
      arrival = arrivalOf(subject, { data: message.data }, false);
    }
    arrival.id ??= `${this.#consumer!.stream_name}-${sequence}`;
    arrival.ack = () => this.#ack(sequence, reply);
    this.#deliver(arrival);
    if (this.#requested === 0) this.#pull();
  }

  #ack(sequence: number, reply: string): void {
    this.#link.send(this.#held.get(sequence) ?? reply, ACK);
    this.#held.delete(sequence);
    this.#acksThisTick++;
    this.#pull();
  }

  #onStatus({ subject, headers }: Msg): void {
    if (!headers || !this.#source || !subject.startsWith(this.#source.inbox)) return;
    const hasEnded =
      headers.code === 408 || /Size Exceeds MaxBytes|Batch Completed/.test(headers.description);
    if (!hasEnded) return this.#onTrouble();
    // When the newest request has timed out, so have all, even those that a dying leader never answered.
    const isLast = headers.code === 408 && subject.endsWith(`.${this.#pulls}`);
    this.#requested = isLast
      ? 0
      : Math.max(0, this.#requested - Number(headers.get('Nats-Pending-Messages')));
    this.#pull();
  }

  #tick(): void {
    this.#acksLastTick = this.#acksThisTick;
    this.#acksThisTick = 0;
    const now = performance.now();
    if (this.#consumer && now - this.#extendedAt >= millis(this.#consumer.config.ack_wait ?? 0) / 4) {
      this.#extendedAt = now;
      for (const reply of this.#held.values()) this.#link.send(reply, '+WPI');
    }
    if (this.#source && this.#requested > 0 && --this.#ticksLeft <= 0) this.#onTrouble();
  }
}

/** Such a subject ends `<stream sequence>.<consumer sequence>.<time>.<pending>`; a longer form has two more tokens first. */
function sequenceOf(ackSubject: string): number {
  const tokens = ackSubject.split('.');
  return Number(tokens[tokens.length === 9 ? 5 : 7]);
}
