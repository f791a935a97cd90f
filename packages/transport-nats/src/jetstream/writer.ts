import { LongeronError } from '@longeron/core';
import type { ApiError, Msg } from 'nats';
import type { Link } from '../link.js';
import { isPassing, Unavailable } from './api.js';
import { parsePubAck } from './pub-ack.js';
import { RECORD_BYTES, type Room } from './room.js';

/** A message for a stream. Its headers have an id, so sending it twice stores it once. */
export interface Write {
  /** The frame's topic, and the filter of its definition. */
  readonly topic: string;
  readonly filter: string;
  readonly subject: string;
  readonly payload: Uint8Array;
  readonly headers: string | undefined;
  /** It fails when JetStream has long been silent. Others wait for as long as the connection lives. */
  readonly isExpendable?: boolean;
  /** It clears a retained value, so it is sent even to a full stream. */
  readonly makesRoom?: boolean;
}

/** Knows which stream takes a write. */
export interface Destination {
  known(write: Write): Room | undefined;
  /** Finds or makes the stream, so that `known` has it. */
  find(write: Write, waiting: readonly Write[]): Promise<void>;
  forget(): void;
}

interface Pending {
  readonly write: Write;
  readonly reply: string;
  readonly number: number;
  readonly bytes: number;
  readonly resolve: (sequence: number) => void;
  readonly reject: (error: unknown) => void;
  room: Room | undefined;
}

// Time is counted in ticks, because a busy event loop delays them as much as it delays the answers.
const TICK_MS = 250;
/** Well under the time that an election takes, so that nothing new is sent to a new leader ahead of what was lost. */
const TICKS_TO_SUSPECT = 6;
const TICKS_TO_COMPLAIN = 48;

/** Writes to streams in order, many at a time, and sends again whatever JetStream drops without an answer. */
export class StreamWriter {
  /** Since when writes have had to wait, if they do. */
  holdingSince: number | undefined;
  onCaughtUp: (() => void) | undefined;
  readonly #link: Link;
  readonly #destination: Destination;
  readonly #inbox: string;
  readonly #sent = new Map<number, Pending>();
  #waiting: Pending[] = [];
  #isListening = false;
  #isSuspect = false;
  #count = 0;
  #answers = 0;
  #ticker: NodeJS.Timeout | undefined;
  #oldest: Pending | undefined;
  #ticksAsOldest = 0;

  constructor(link: Link, destination: Destination) {
    this.#link = link;
    this.#destination = destination;
    this.#inbox = `${link.newInbox()}.`;
    link.refusals.handlers.push((subject, error) => this.#onRefusal(subject, error));
    link.signal.addEventListener('abort', () => {
      clearInterval(this.#ticker);
      this.#failAll(() => link.signal.reason);
    });
  }

  /** Resolves to the message's sequence number once a stream has it. */
  write(write: Write): Promise<number> {
    return new Promise((resolve, reject) => {
      const { subject, payload, headers } = write;
      const number = ++this.#count;
      const reply = this.#inbox + number;
      this.#link.signal.throwIfAborted();
      const size = this.#link.limits.checkMessage(subject, payload.length, headers, reply);
      const bytes = RECORD_BYTES + Buffer.byteLength(subject) + size;
      const pending: Pending = { write, reply, number, bytes, resolve, reject, room: undefined };
      this.#ticker ??= setInterval(() => this.#tick(), TICK_MS);
      if (this.holdingSince === undefined && this.#trySend(pending)) return;
      this.#waiting.push(pending);
      void this.#catchUp();
    });
  }

  #trySend(pending: Pending): boolean {
    const { write, bytes } = pending;
    const room = this.#isListening ? this.#destination.known(write) : undefined;
    if (!room) return false;
    if (room.take(bytes)) pending.room = room;
    else if (!write.makesRoom) return false;
    this.#sent.set(pending.number, pending);
    this.#link.send(write.subject, write.payload, write.headers, pending.reply);
    return true;
  }

  async #catchUp(): Promise<void> {
    if (this.holdingSince !== undefined) return;
    this.holdingSince = performance.now();
    while (!this.#link.signal.aborted) {
      const next = this.#isSuspect ? first(this.#sent) : this.#waiting[0];
      try {
        if (this.#isSuspect) await this.#recover(next);
        else if (!next) break;
        else if (this.#trySend(next)) this.#waiting.shift();
        else await this.#prepare(next);
      } catch (error) {
        if (next && !(error instanceof Unavailable)) this.#fail(next, error);
      }
    }
    this.holdingSince = undefined;
    this.onCaughtUp?.();
  }

  /** Removes one thing that keeps a write from being sent. */
  async #prepare({ write, bytes }: Pending): Promise<void> {
    const room = this.#destination.known(write);
    if (!room) {
      await this.#find(write);
    } else if (!this.#isListening) {
      await this.#link.subscribe(`${this.#inbox}*`, (message) => this.#onAnswer(message));
      this.#isListening = true;
    } else if (!(await room.waitFor(bytes))) {
      throw full(write.topic, room.stream);
    }
  }

  #find(write: Write): Promise<void> {
    const inSight = this.#waiting.slice(0, 1_000).map((pending) => pending.write);
    return this.#destination.find(write, inSight);
  }

  /** Waits until the stream answers again. If the writes on their way still do not arrive, they were lost. */
  async #recover(oldest: Pending | undefined): Promise<void> {
    if (oldest) {
      this.#destination.forget();
      await this.#find(oldest.write);
      let answers;
      do {
        answers = this.#answers;
        await this.#link.pause(TICK_MS);
      } while (this.#answers !== answers && this.#sent.size > 0);
    }
    this.#waiting = [...this.#sent.values(), ...this.#waiting];
    this.#sent.clear();
    this.#isSuspect = false;
  }

  #suspect(): void {
    this.#isSuspect = true;
    void this.#catchUp();
  }

  #onAnswer({ subject, data, headers }: Msg): void {
    const pending = this.#sent.get(Number(subject.slice(this.#inbox.length)));
    if (!pending) return;
    if (headers?.code) return this.#suspect();
    // A service on the same subject answers too.
    const ack = parsePubAck(data);
    if (!ack) return;
    if (ack.error && isPassing(ack.error)) return this.#suspect();
    this.#answers++;
    if (ack.error) return this.#fail(pending, refused(pending.write.topic, ack.stream, ack.error));
    this.#sent.delete(pending.number);
    pending.room?.settle(pending.bytes);
    pending.resolve(ack.seq);
  }

  #onRefusal(subject: string, { code, message }: LongeronError): boolean {
    for (const pending of this.#sent.values()) {
      if (pending.write.subject !== subject) continue;
      this.#fail(pending, new LongeronError(code, message, { topic: pending.write.topic }));
      return true;
    }
    return false;
  }

  #tick(): void {
    const oldest = first(this.#sent) ?? this.#waiting[0];
    this.#ticksAsOldest = oldest === this.#oldest ? this.#ticksAsOldest + 1 : 0;
    this.#oldest = oldest;
    if (!oldest) {
      clearInterval(this.#ticker);
      this.#ticker = undefined;
    } else if (this.#ticksAsOldest === TICKS_TO_COMPLAIN) {
      this.#complain();
    } else if (this.#ticksAsOldest % TICKS_TO_SUSPECT === TICKS_TO_SUSPECT - 1 && this.#sent.size > 0) {
      this.#suspect();
    }
  }

  #complain(): void {
    const silence = `JetStream on ${this.#link.settings.name} has not answered for ${(TICKS_TO_COMPLAIN * TICK_MS) / 1000} s`;
    const error = ({ topic }: Write, outcome: string): LongeronError =>
      new LongeronError(
        'BROKER_ERROR',
        `${topic}: ${silence}, so ${outcome}; check its servers and the link`,
        { topic },
      );
    const { write } = this.#oldest!;
    this.#failAll((other) => other.isExpendable && error(other, 'the value was not retained'));
    if (!write.isExpendable) this.#link.report(error(write, 'at-least-once publishes wait'));
    this.#oldest = undefined;
  }

  /** Fails each write for which there is an error. */
  #failAll(errorFor: (write: Write) => unknown): void {
    for (const pending of [...this.#sent.values(), ...this.#waiting]) {
      const error = errorFor(pending.write);
      if (error) this.#fail(pending, error);
    }
  }

  #fail(pending: Pending, error: unknown): void {
    if (this.#sent.delete(pending.number)) pending.room?.settle(pending.bytes);
    else if (this.#waiting[0] === pending) this.#waiting.shift();
    else this.#waiting = this.#waiting.filter((other) => other !== pending);
    pending.reject(error);
  }
}

const first = (sent: Map<number, Pending>): Pending | undefined => sent.values().next().value;

function full(topic: string, stream: string): LongeronError {
  const advice = 'start or delete the consumers that lag behind, or raise maxBytes';
  return new LongeronError('BUFFER_FULL', `${topic}: the stream ${stream} is full; ${advice}`, { topic });
}

function refused(topic: string, stream: string, { description }: ApiError): LongeronError {
  if (/maximum (bytes|messages)/.test(description)) return full(topic, stream);
  const code = /size|too large/.test(description) ? 'MESSAGE_TOO_LARGE' : 'BROKER_ERROR';
  return new LongeronError(code, `${topic}: the stream ${stream} refused the message (${description})`, {
    topic,
  });
}
