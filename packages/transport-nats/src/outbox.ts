import type { LongeronError } from '@longeron/core';
import type { Frame } from '@longeron/core/transport';
import type { RetainedValues } from './jetstream/retained.js';
import type { StreamWriter } from './jetstream/writer.js';
import type { Link } from './link.js';
import { encodeHeaders } from './message.js';
import { toSubject } from './subjects.js';

/** Something that waits its turn. */
interface Step {
  /** False while its retained copy is being stored. */
  isReady: boolean;
  /** The writer keeps such steps in order itself. */
  readonly isDurable: boolean;
  readonly since: number;
  readonly go: () => void;
}

/** How long JetStream may hold up the frames behind it. After that, plain topics matter more than their order. */
const PATIENCE_MS = 1_000;

/**
 * Sends frames in the order of the calls, although some must first wait for JetStream.
 *
 * A retained frame is stored first and published second. A listener subscribes first and reads second. So in any
 * race it gets the newest value one way or the other.
 */
export class Outbox {
  readonly #link: Link;
  readonly #writer: StreamWriter;
  readonly #retained: RetainedValues;
  readonly #line: Step[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** Settles after every at-most-once frame so far has been stored or given up. */
  #storing: Promise<unknown> | undefined;

  constructor(link: Link, writer: StreamWriter, retained: RetainedValues) {
    this.#link = link;
    this.#writer = writer;
    this.#retained = retained;
    writer.onCaughtUp = () => this.#advance();
    link.signal.addEventListener('abort', () => this.#advance());
  }

  /** Whether a frame would have to wait. */
  get isHolding(): boolean {
    return this.#line.length > 0 || this.#writer.holdingSince !== undefined;
  }

  publish(frame: Frame): Promise<void> | undefined {
    const subject = toSubject(frame.topic);
    if (frame.atLeastOnce) return this.#publishDurably(subject, frame, frame.atLeastOnce);
    const headers = frame.headers && encodeHeaders(frame.headers);
    const reply = frame.replyTo && toSubject(frame.replyTo);
    this.#link.limits.checkMessage(subject, frame.payload.length, headers, reply);
    if (frame.retain) this.#publishRetained(subject, frame, reply);
    else if (this.isHolding) this.#enqueue(() => this.#link.send(subject, frame.payload, headers, reply));
    else this.#link.send(subject, frame.payload, headers, reply);
    return undefined;
  }

  /** Resolves when the frames so far have had their turn. */
  passed(): Promise<void> {
    return new Promise((resolve) => this.#enqueue(resolve));
  }

  async flush(): Promise<void> {
    const storing = this.#storing;
    if (this.isHolding) await this.passed();
    if (storing) await storing;
    if (this.#storing === storing) this.#storing = undefined;
    await this.#link.flush();
  }

  #publishRetained(subject: string, { topic, payload, headers }: Frame, reply: string | undefined): void {
    let sequence: number | undefined;
    const stored = this.#retained.store(topic, payload, headers).then(
      (place) => void (sequence = place),
      (error: LongeronError) => this.#link.report(error),
    );
    const send = (): void =>
      this.#link.send(subject, payload, encodeHeaders(headers, undefined, sequence), reply);
    this.#enqueue(send, stored);
    this.#storing = this.#storing ? this.#storing.then(() => stored) : stored;
  }

  #publishDurably(
    subject: string,
    frame: Frame,
    { id, filter }: NonNullable<Frame['atLeastOnce']>,
  ): Promise<void> {
    const { topic, payload } = frame;
    const write = (sequence?: number): Promise<unknown> =>
      this.#writer.write({
        topic,
        subject,
        filter,
        payload,
        headers: encodeHeaders(frame.headers, id, sequence),
      });
    if (!frame.retain && this.#line.length === 0) return write() as Promise<void>;

    let outcome: number | Error | undefined;
    const stored = frame.retain ? this.#retained.store(topic, payload, frame.headers, id) : undefined;
    const settled = stored?.then(
      (sequence) => (outcome = sequence),
      (error: Error) => (outcome = error),
    );
    return new Promise((resolve, reject) => {
      const go = (): void => {
        if (outcome instanceof Error) reject(outcome);
        else Promise.all([stored, write(outcome)]).then(() => resolve(), reject);
      };
      this.#enqueue(go, settled, true);
    });
  }

  #enqueue(go: () => void, after?: Promise<unknown>, isDurable = false): void {
    const step: Step = { isReady: !after, isDurable, since: performance.now(), go };
    void after?.then(() => {
      step.isReady = true;
      this.#advance();
    });
    if (this.#line.push(step) === 1) this.#advance();
  }

  #advance(): void {
    for (let step = this.#line[0]; step; step = this.#line[0]) {
      const waitMs = this.#link.signal.aborted ? 0 : this.#waitMs(step);
      if (waitMs > 0) {
        if (this.#timer) return;
        this.#timer = setTimeout(() => {
          this.#timer = undefined;
          this.#advance();
        }, waitMs).unref();
        return;
      }
      this.#line.shift();
      step.go();
    }
  }

  #waitMs({ isReady, isDurable, since }: Step): number {
    const heldSince = !isReady ? since : isDurable ? undefined : this.#writer.holdingSince;
    return heldSince === undefined ? 0 : Math.min(since, heldSince) + PATIENCE_MS - performance.now();
  }
}
