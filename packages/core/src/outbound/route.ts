import type { Counter } from '../bus/counters.js';
import type { BatchOptions } from '../topic/topic.js';
import type { Frame } from '../transport/frame.js';

/** How the messages of one topic definition leave one bus. */
export interface Route {
  readonly pattern: string;
  readonly filter: string;
  readonly counter: Counter;
  readonly atLeastOnce: boolean;
  readonly retain: boolean;
  readonly batch: Required<BatchOptions> | undefined;
  /** The codec skips padding by itself, so an empty retained value needs no header. */
  readonly skipsPadding?: boolean;
}

/**
 * Who learns how a send went. `awaited`: the caller, by a promise. `detached`: `errors$`. `patient`: the caller,
 * who has a bound of its own, and so is never refused for lack of room.
 */
export type SendMode = 'awaited' | 'detached' | 'patient';

/** What makes a message a request or a reply. */
export interface Exchange extends Pick<Frame, 'replyTo' | 'correlation'> {
  /** Asked just before sending, so that a request that was given up never leaves. */
  readonly isWanted?: () => boolean;
}

export function plainRoute(pattern: string, counter: Counter): Route {
  return { pattern, filter: pattern, counter, atLeastOnce: false, retain: false, batch: undefined };
}
