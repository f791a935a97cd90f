import { millis, type ConsumerInfo, type Msg, type Subscription } from 'nats';
import type { Link } from '../link.js';
import { arrivalOf, type Arrival } from '../message.js';
import { isSystemSubject, startsWithWildcard } from '../subjects.js';
import { IN_PROGRESS, NAK, placeOf, type Place } from './ack-subject.js';
import { Pulls } from './pulls.js';
import type { Window } from './window.js';

const TICK_MS = 250;
const TICKS_TO_RESTART = 14;

/** Takes one consumer's messages, never more than a window, and keeps the server from redelivering those in hand. */
export class Puller {
  readonly #link: Link;
  readonly #window: Window;
  readonly #deliver: (arrival: Arrival) => void;
  readonly #onTrouble: () => void;
  readonly #ticker: NodeJS.Timeout;
  /** The messages in hand, by their sequence. */
  readonly #held = new Map<number, Place>();
  #consumer: ConsumerInfo | undefined;
  #source: { readonly pulls: Pulls; readonly subscription: Subscription } | undefined;
  #hidesSystem = false;
  #isEnded = false;
  #extendedAt = 0;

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
    const pulls = new Pulls(this.#link, consumer);
    const subscription = await this.#link.subscribe(`${pulls.inbox}.*`, (message) => {
      const { reply } = message;
      if (reply) this.#onMessage(message, reply, pulls);
      else this.#onStatus(message, pulls);
    });
    if (this.#isEnded) return subscription.unsubscribe();
    this.#consumer = consumer;
    this.#hidesSystem = startsWithWildcard(consumer.config.filter_subject ?? '');
    this.#source = { pulls, subscription };
    this.#pull();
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
    for (const { ackSubject } of this.#held.values()) this.#link.send(ackSubject, NAK);
    this.#held.clear();
  }

  readonly #pull = (): void => {
    const { size } = this.#window;
    this.#source?.pulls.want(size - this.#held.size, size);
  };

  #onStatus(status: Msg, pulls: Pulls): void {
    if (pulls.onStatus(status)) this.#pull();
    else if (pulls === this.#source?.pulls) this.#onTrouble();
  }

  #onMessage(message: Msg, reply: string, pulls: Pulls): void {
    if (this.#isEnded) return this.#link.send(reply, NAK);
    pulls.onMessage(message.data.length);
    const place = placeOf(reply);
    const { sequence, time } = place;
    // A stream that was made anew numbers its messages from 1 again, so the sequence alone does not tell.
    if (this.#held.get(sequence)?.time === time) return this.#pull();
    this.#held.set(sequence, place);
    if (this.#hidesSystem && isSystemSubject(message.subject)) return this.#ack(place);

    const arrival = readLeniently(message);
    // Without the time, the messages of two servers, or of a stream made anew, would pass for duplicates.
    arrival.id ??= `${this.#consumer!.stream_name}-${sequence}-${time}`;
    const [bytes, receivedAt] = [arrival.payload.length, this.#window.now];
    this.#window.received(bytes);
    arrival.ack = () => {
      this.#window.finished(bytes, receivedAt);
      this.#ack(place);
    };
    this.#deliver(arrival);
    if (pulls.open === 0) this.#pull();
  }

  #ack(place: Place): void {
    // If another message has its sequence now, the server would take this for that one's acknowledgement.
    if (this.#held.get(place.sequence) !== place && !this.#isEnded) return;
    // An empty payload means the same as `+ACK`.
    this.#link.send(place.ackSubject);
    this.#held.delete(place.sequence);
    this.#pull();
  }

  #tick(): void {
    this.#window.tick();
    const now = performance.now();
    if (this.#consumer && now - this.#extendedAt >= millis(this.#consumer.config.ack_wait ?? 0) / 4) {
      this.#extendedAt = now;
      for (const { ackSubject } of this.#held.values()) this.#link.send(ackSubject, IN_PROGRESS);
    }
    const pulls = this.#source?.pulls;
    pulls?.tick(this.#pull);
    if (pulls && pulls.silentTicks >= TICKS_TO_RESTART) this.#onTrouble();
  }
}

function readLeniently(message: Msg): Arrival {
  try {
    return arrivalOf(message.subject, message, false);
  } catch {
    // Headers that the client cannot read would fail on every redelivery. The payload is what must not be lost.
    return arrivalOf(message.subject, { data: message.data }, false);
  }
}
