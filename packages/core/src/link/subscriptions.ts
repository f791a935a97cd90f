import { setMaxListeners } from 'node:events';
import { backOff } from '../bus/backoff.js';
import { deferred, type Deferred } from '../bus/deferred.js';
import type { ErrorChannel } from '../bus/error-channel.js';
import { asLongeronError, LongeronError } from '../errors.js';
import { RESERVED_LEVEL } from '../topic/levels.js';
import type { ReceivedFrame, SubscribeOptions } from '../transport/frame.js';
import type { LinkUser } from './link.js';
import type { Session } from './session.js';

/** What takes a subscription's frames. */
export interface Receiver {
  receive(frame: ReceivedFrame): void;
  /** The connection broke: unacknowledged and retained frames will come again. */
  interrupted?(): void;
}

/** One receiver's share in a subscription. */
export interface Membership {
  /** Resolves when the broker has confirmed the subscription. */
  readonly ready: Promise<void>;
  leave(): Promise<void>;
}

interface Entry {
  readonly options: SubscribeOptions;
  /** Renewed by an outage, so that a receiver that joins then waits for the new subscription. */
  ready: Deferred;
  active: boolean;
  /** Replaced, never changed, so that a receiver may leave in mid-delivery. */
  receivers: readonly Receiver[];
  /** It has worked on some connection. */
  confirmed: boolean;
  /** The latest attempt on the current connection, which gives the way to end the subscription. */
  attempt?: Promise<(() => Promise<void>) | undefined>;
}

/** The subscriptions that the bus wants, made again on each connection. */
export class Subscriptions implements LinkUser {
  readonly #entries = new Set<Entry>();
  /** Plain receivers of one filter share a subscription, so the broker sends each message once. */
  readonly #shared = new Map<string, Entry>();
  /** Subscribing and unsubscribing that the broker has yet to confirm. */
  readonly #pending = new Set<Promise<unknown>>();
  readonly #closing = new AbortController();
  #session: Session | undefined;

  constructor(private readonly errors: ErrorChannel) {
    setMaxListeners(0, this.#closing.signal);
  }

  join(options: SubscribeOptions, receiver: Receiver): Membership {
    const isPlain = options.group === undefined && !options.retained && !options.atLeastOnce;
    const existing = isPlain ? this.#shared.get(options.filter) : undefined;
    const entry = existing ?? { options, ready: deferred(), active: false, receivers: [], confirmed: false };
    entry.receivers = [...entry.receivers, receiver];
    if (!existing) {
      this.#entries.add(entry);
      if (isPlain) this.#shared.set(options.filter, entry);
      void this.#track(entry.ready.promise);
      if (this.#session) this.#subscribe(entry, this.#session);
    }
    return { ready: entry.ready.promise, leave: () => this.#leave(entry, receiver) };
  }

  /** Resolves when the broker has answered all that was asked so far. */
  async settled(): Promise<void> {
    await Promise.all(this.#pending);
  }

  async attach(session: Session): Promise<void> {
    this.#session = session;
    for (const entry of this.#entries) this.#subscribe(entry, session);
    await Promise.all([...this.#entries].map(async (entry) => entry.attempt));
  }

  detach(): void {
    this.#session = undefined;
    for (const entry of this.#entries) {
      entry.attempt = undefined;
      if (entry.active) (entry.ready = deferred()).promise.catch(() => {});
      entry.active = false;
      for (const receiver of entry.receivers) receiver.interrupted?.();
    }
  }

  close(): void {
    this.#closing.abort();
    this.#session = undefined;
    for (const entry of this.#entries) this.#remove(entry, new LongeronError('CLOSED', 'the bus is closed'));
  }

  #subscribe(entry: Entry, session: Session, failures = 0): void {
    const deliver = (frame: ReceivedFrame): void => {
      if (session.ended) return;
      session.heard = true;
      for (const receiver of entry.receivers) receiver.receive(frame);
    };
    const subscribing = (async () => session.connection.subscribe(entry.options, deliver))();
    entry.attempt = session.guard(subscribing).then(
      (unsubscribe) => {
        if (session.ended) return undefined;
        entry.confirmed = entry.active = true;
        entry.ready.resolve();
        return unsubscribe;
      },
      (thrown) => {
        if (!session.ended) void this.#refused(entry, session, thrown, failures + 1);
        return undefined;
      },
    );
  }

  async #refused(entry: Entry, session: Session, thrown: unknown, failures: number): Promise<void> {
    const { filter } = entry.options;
    const error = asLongeronError(thrown, 'BROKER_ERROR', `cannot subscribe to ${filter}`, filter);
    if (!entry.confirmed) return this.#remove(entry, error);
    if (filter.startsWith(`${RESERVED_LEVEL}/`)) return;

    // Nobody awaits a subscription that worked before, so it is reported, and tried until it works again.
    if (failures === 1) this.errors.report(error);
    await backOff(failures, 250, 10_000, this.#closing.signal);
    if (session === this.#session && this.#entries.has(entry)) this.#subscribe(entry, session, failures);
  }

  async #leave(entry: Entry, receiver: Receiver): Promise<void> {
    entry.receivers = entry.receivers.filter((other) => other !== receiver);
    if (entry.receivers.length > 0 || !this.#entries.has(entry)) return;
    this.#remove(entry, new LongeronError('ABORTED', `stopped listening to ${entry.options.filter}`));
    const session = this.#session;
    const unsubscribing = entry.attempt?.then((unsubscribe) => unsubscribe && session?.guard(unsubscribe()));
    if (unsubscribing) await this.#track(unsubscribing);
  }

  #remove(entry: Entry, error: LongeronError): void {
    this.#entries.delete(entry);
    if (this.#shared.get(entry.options.filter) === entry) this.#shared.delete(entry.options.filter);
    entry.ready.reject(error);
  }

  #track(work: Promise<unknown>): Promise<unknown> {
    const forget = (): boolean => this.#pending.delete(tracked);
    const tracked = work.then(forget, forget);
    this.#pending.add(tracked);
    return tracked;
  }
}
