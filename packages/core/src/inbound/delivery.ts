import type { Params } from '../topic/pattern.js';
import type { Headers, ReceivedFrame } from '../transport/frame.js';

export type Carrier = Pick<ReceivedFrame, 'topic' | 'retained' | 'headers' | 'replyTo' | 'correlation'>;

/** One message on its way to one listener. */
export interface Delivery {
  /** The broker message that carried it, perhaps with others. */
  readonly frame: Carrier;
  readonly payload: Uint8Array;
  readonly params: Params;
  /** The user's headers alone. */
  readonly headers: Headers;
  readonly id: string | undefined;
  /** On an at-least-once listener: call when the message is done with. */
  readonly done: (() => void) | undefined;
  /** Set if the frame could not be split into messages. The payload is then the frame's. */
  readonly damage: Error | undefined;
}

type Writable<T> = { -readonly [K in keyof T]: T[K] };

const NOTHING = new Uint8Array();
const NO_CARRIER = {
  topic: '',
  retained: false,
  headers: undefined,
  replyTo: undefined,
  correlation: undefined,
};

/**
 * A copy that may wait: the original's payload is a view of a socket's chunk, all of which it would keep alive. It is
 * made in `spare`, if there is one, so that a stalled listener's memory does not swell with what it has dropped.
 */
export function keep(delivery: Delivery, spare: Delivery | undefined): Delivery {
  const { frame, payload } = delivery;
  const copy: Writable<Delivery> = spare ?? { ...delivery, frame: { ...NO_CARRIER }, payload: NOTHING };
  const carrier: Writable<Carrier> = copy.frame;
  carrier.topic = frame.topic;
  carrier.retained = frame.retained;
  carrier.headers = frame.headers;
  carrier.replyTo = frame.replyTo;
  carrier.correlation = frame.correlation;
  const bytes = copy.payload.length === payload.length ? copy.payload : Buffer.allocUnsafe(payload.length);
  bytes.set(payload);
  return Object.assign(copy, delivery, { frame: carrier, payload: bytes });
}
