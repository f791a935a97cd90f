import type { Params } from '../topic/pattern.js';
import type { Headers, ReceivedFrame } from '../transport/frame.js';

/** One message on its way to one listener. */
export interface Delivery {
  /** The broker message that carried it, perhaps with others. */
  frame: ReceivedFrame;
  payload: Uint8Array;
  readonly params: Params;
  /** The user's headers alone. */
  readonly headers: Headers;
  readonly id: string | undefined;
  /** On an at-least-once listener: call when the message is done with. */
  readonly done: (() => void) | undefined;
  /** Set if the frame could not be split into messages. The payload is then the frame's. */
  readonly damage: Error | undefined;
}
