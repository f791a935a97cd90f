import type { Headers } from '../transport/frame.js';

/** One message as middleware sees it: encoded, and never part of a batch. */
export interface Envelope {
  /** The concrete topic, with `/` between levels on every transport. */
  readonly topic: string;
  /** The pattern of the publisher's or listener's topic. */
  readonly pattern: string;
  readonly payload: Uint8Array;
  readonly headers: Headers;
}

/** A message on its way to one listener. */
export interface ReceivedEnvelope extends Envelope {
  /** An at-least-once message's id, the same on every redelivery. */
  readonly id: string | undefined;
  /** Tells this bus's listeners apart. Its members of one group have the same. */
  readonly listenerId: string;
}

/** Passes a message on, with a changed payload or headers if need be. Return or await its result. */
export type Next<E> = (message: E) => void | Promise<void>;

/**
 * Code around publishing and delivery. The first in a list is nearest the application: first to see a publish,
 * last to see a delivery. Not calling `next` skips the message; throwing `MESSAGE_REFUSED` refuses it for good.
 */
export interface Middleware {
  /** Runs around each publish, after encoding and before batching. */
  publish?(message: Envelope, next: Next<Envelope>): void | Promise<void>;
  /** Runs around each attempt of the handler. */
  deliver?(message: ReceivedEnvelope, next: Next<ReceivedEnvelope>): void | Promise<void>;
}
