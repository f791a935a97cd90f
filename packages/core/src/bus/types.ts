import type { Headers } from '../transport/frame.js';

/** A message as a listener gets it. */
export interface Message<T, Names extends string = never> {
  /** The decoded payload. */
  readonly value: T;
  /** The concrete topic, with `/` between levels on every transport. */
  readonly topic: string;
  /** The value of each of the pattern's parameters, as the publisher gave it. */
  readonly params: Readonly<Record<Names, string>>;
  /** Empty when it has none. */
  readonly headers: Headers;
  /** It is the broker's stored last value, not a new message. */
  readonly retained: boolean;
  /** An at-least-once message's id, the same on every redelivery. */
  readonly id: string | undefined;
}

/** Takes a listener's messages. If it returns a promise, the message is done when that settles. */
export type Handler<T, Names extends string = never> = (value: T, message: Message<T, Names>) => unknown;

/** Options of `publish`. */
export interface PublishOptions {
  /** Names that start with `longeron-` or `nats-` are reserved. */
  readonly headers?: Headers;
}

/** The bounds of a queue. */
export interface BufferOptions {
  /** Default 100,000. */
  readonly maxMessages?: number;
  /** Default 64 MiB of payloads. */
  readonly maxBytes?: number;
  /** Which at-most-once messages a full queue gives up: by default a listener's oldest and a publisher's newest. */
  readonly drop?: 'oldest' | 'newest';
}

/** What happens when a handler throws. */
export interface RetryOptions {
  /** How many times the handler runs in all. Default 5. */
  readonly attempts?: number;
  /** The first wait, which doubles each time. Default 100. */
  readonly delayMs?: number;
  /** The longest wait. Default 10,000. */
  readonly maxDelayMs?: number;
  /** After the last attempt, the payload goes to `<prefix>/<original topic>`. Default `dead-letter`. */
  readonly deadLetterPrefix?: string;
}

/** Options of `listen`. */
export interface ListenOptions {
  /** Listeners with the same group and pattern share the messages, in any process. */
  readonly group?: string;
  /** On by default for an at-least-once topic. On others, a handler without it runs once. */
  readonly retry?: RetryOptions;
  /** How many messages the handler may have at once. Default 1, which keeps their order. */
  readonly concurrency?: number;
  /** Bounds on the messages that wait for the handler. */
  readonly buffer?: BufferOptions;
  /** Ends the listener. */
  readonly signal?: AbortSignal;
}

/** Options of `serve`. Its `concurrency` defaults to 100. */
export type ServeOptions = Pick<ListenOptions, 'concurrency' | 'buffer' | 'signal'>;

/** Options of `request`. */
export interface RequestOptions extends PublishOptions {
  /** Default 5,000. A request that has not left by then is never sent. */
  readonly timeoutMs?: number;
  /** Gives the request up. */
  readonly signal?: AbortSignal;
}

/** Options of `close`. */
export interface CloseOptions {
  /** How long to wait for unsent messages and running handlers. Default 5,000. */
  readonly timeoutMs?: number;
}

/** Something that listens until it is ended. */
export interface Subscription extends Disposable {
  /** No handler starts after this. */
  unsubscribe(): void;
}

/** A topic's newest value, for a loop to read without waiting. */
export interface Latest<T> extends Subscription {
  /** The newest value: undefined before the first. */
  readonly value: T | undefined;
  /** The value that arrived before it. */
  readonly previous: T | undefined;
  /** How many values have arrived. */
  readonly count: number;
  /** The time since the value arrived: Infinity before the first. */
  readonly ageMs: number;
  /** The value, if it has arrived since the last `take`. */
  take(): T | undefined;
}

/** The newest values of several topics. */
export interface Snapshot<Values> extends Subscription {
  /** One object that later messages do not change. */
  read(): { readonly [Key in keyof Values]: Values[Key] | undefined };
}

/** The state of the connection. */
export interface Status {
  readonly state: 'connected' | 'reconnecting' | 'closed';
  /** While reconnecting: how many attempts have failed. */
  readonly attempts?: number;
  /** While reconnecting: why the connection or the last attempt failed. */
  readonly error?: Error;
}

/** Counts of messages. */
export interface Counts {
  /** Handed to the transport; for at-least-once, taken by the broker. */
  readonly published: number;
  /** Arrived for a listener, once for each listener. */
  readonly received: number;
  /** Given up by a full queue, or left in one by `close`. */
  readonly dropped: number;
  /** Not sent, not decoded, or failed in the handler on every attempt. */
  readonly failed: number;
  /** Turned away by middleware, as altered messages are. */
  readonly refused: number;
  /** Passed over by middleware, as duplicates are. */
  readonly skipped: number;
  /** Attempts of a handler after its first. */
  readonly retried: number;
  /** Sent to a dead-letter topic. */
  readonly deadLettered: number;
}

/** What a bus has done so far. */
export interface Stats extends Counts {
  /** The counts by pattern, as written in `topic()`. Patterns past the first 10,000 count under `(other)`. */
  readonly topics: Readonly<Record<string, Counts>>;
  /** Messages that wait to be sent or acknowledged. */
  readonly buffered: number;
  /** At-most-once messages that were on their way when a connection broke, and may not have arrived. */
  readonly unconfirmed: number;
  /** How often the connection was made again. */
  readonly reconnects: number;
}
