import type { Receiver } from '../link/subscriptions.js';
import { isSystemTopic } from '../topic/levels.js';
import { memoize } from '../topic/memoize.js';
import { matchPattern, type Params } from '../topic/pattern.js';
import type { BoundTopic } from '../topic/topic.js';
import type { ReceivedFrame } from '../transport/frame.js';
import { unpack } from '../wire/batch.js';
import { BATCH_HEADER, CLEAR_HEADER, EMPTY_HEADER, NO_HEADERS, userHeaders } from '../wire/headers.js';
import type { Inbox } from './inbox.js';
import { RetainedGate } from './retained-gate.js';

const NOTHING = new Uint8Array();

/** Marks the codec of a tool that hears retained and ordinary topics alike: to it, an empty live payload is a value. */
export const KEEPS_EMPTY = Symbol.for('longeron.keepsEmpty');

/** Turns one listener's frames into messages: matched, unpacked, and rid of what it has had before. */
export class Intake implements Receiver {
  readonly #paramsOf: (name: string) => Params | undefined;
  readonly #gate: RetainedGate | undefined;
  readonly #keepsEmpty: boolean;
  /** The acknowledgements owed for each frame in the inbox, by topic and id. A redelivery just adds its own. */
  readonly #owed = new Map<string, (() => void)[]>();

  constructor(
    topic: BoundTopic,
    private readonly inbox: Inbox,
  ) {
    const { segments, retain, codec } = topic.definition;
    const startsOpen = /^[+#]/.test(topic.name);
    this.#paramsOf = memoize((name) =>
      startsOpen && isSystemTopic(name) ? undefined : matchPattern(segments, name),
    );
    this.#gate = retain ? new RetainedGate() : undefined;
    this.#keepsEmpty = KEEPS_EMPTY in codec;
  }

  receive(frame: ReceivedFrame): void {
    const params = this.#paramsOf(frame.topic);
    if (!params || !this.#isNews(frame)) return frame.ack?.();
    if (frame.headers || frame.ack) return this.#split(frame, params);
    const { payload, id } = frame;
    this.inbox.offer({ frame, payload, params, headers: NO_HEADERS, id, done: undefined, damage: undefined });
  }

  interrupted(): void {
    this.#gate?.interrupted();
    // These will come again, and with no id they could not be told from their copies.
    this.inbox.discard((delivery) => delivery.done !== undefined && delivery.id === undefined);
  }

  #isNews(frame: ReceivedFrame): boolean {
    if (!this.#gate) return !frame.retained && !frame.headers?.[CLEAR_HEADER];
    if (!this.#gate.admits(frame)) return false;
    // On a retained topic an empty payload is a clearing, never a value.
    return (
      frame.payload.length > 0 || (this.#keepsEmpty && !frame.retained && !frame.headers?.[CLEAR_HEADER])
    );
  }

  #split(frame: ReceivedFrame, params: Params): void {
    const version = frame.headers?.[BATCH_HEADER];
    let payloads = [frame.headers?.[EMPTY_HEADER] ? NOTHING : frame.payload];
    let damage: Error | undefined;
    try {
      if (version !== undefined) payloads = unpack(frame.payload, version);
    } catch (error) {
      damage = error as Error;
    }
    if (payloads.length === 0) return frame.ack?.();

    const first = frame.retained ? payloads.length - 1 : 0;
    const done = frame.ack && this.#acknowledger(frame, frame.ack, payloads.length - first);
    if (frame.ack && !done) return;
    const headers = frame.headers ? userHeaders(frame.headers) : NO_HEADERS;
    for (let index = first; index < payloads.length; index++) {
      const id = frame.id === undefined || version === undefined ? frame.id : `${frame.id}.${index}`;
      this.inbox.offer({ frame, payload: payloads[index]!, params, headers, id, done, damage });
    }
  }

  /** A function that acknowledges the frame on its last call, or undefined if the frame is in the inbox already. */
  #acknowledger({ id, topic }: ReceivedFrame, ack: () => void, messages: number): (() => void) | undefined {
    const key = id === undefined ? undefined : `${id} ${topic}`;
    const owed = key === undefined ? undefined : this.#owed.get(key);
    if (owed) return void owed.push(ack);
    const acks = [ack];
    if (key !== undefined) this.#owed.set(key, acks);
    return () => {
      if (--messages > 0) return;
      if (key !== undefined) this.#owed.delete(key);
      for (const each of acks) each();
    };
  }
}
