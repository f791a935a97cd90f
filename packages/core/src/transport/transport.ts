import type { LongeronError } from '../errors.js';
import type { Capabilities, Frame, ReceivedFrame, SubscribeOptions } from './frame.js';

/** A way to reach one broker. Core does all reconnecting, resubscribing, buffering and resending. */
export interface Transport {
  /** Where it connects, such as `mqtt://host:1883`. It appears in errors, so it holds no credentials. */
  readonly name: string;
  /** Opens one connection, or rejects within seconds. Core calls it again after each loss. */
  connect(events: ConnectionEvents): Promise<Connection>;
}

/** How a connection speaks to core unasked. */
export interface ConnectionEvents {
  /** The connection is of no more use. Core closes it, ignores its open promises, and opens another. */
  lost(cause: unknown): void;
  /** Something failed that no call awaits, such as a refused at-most-once publish. Set the error's `topic`. */
  error(error: LongeronError): void;
  /** Aborted when the bus closes: a `connect` in progress must then give up. */
  readonly signal: AbortSignal;
}

/** One connection's life. A call that fails because the link broke must call `lost` before it rejects. */
export interface Connection {
  /** Core refuses what is not declared here, so the methods never see it. */
  readonly capabilities: Capabilities;
  /**
   * Sends frames in the order of the calls. For an at-least-once frame it returns a promise that resolves when
   * the broker has it; for others, nothing. A throw or a rejection is final, and concerns that frame alone.
   */
  publish(frame: Frame): Promise<void> | undefined;
  /**
   * Resolves, once the broker has confirmed it, to the function that ends the subscription. Each subscription
   * gets one copy of each matching frame, in order, however filters overlap or repeat. `deliver` never throws,
   * may be called before the promise resolves, and is never called from inside `publish`.
   */
  subscribe(options: SubscribeOptions, deliver: (frame: ReceivedFrame) => void): Promise<() => Promise<void>>;
  /** Resolves after a round trip that follows all sent so far. Core paces publishers and finds dead links by it. */
  flush(): Promise<void>;
  /** Frees everything within a second, whatever the link's state. Durable subscriptions stay on the broker. */
  close(): Promise<void>;
}

/** The default export of a transport package: `x://…` is handed to `longeron-transport-x`. */
export type TransportFactory = (url: string) => Transport;
