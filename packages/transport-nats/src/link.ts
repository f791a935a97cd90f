import { LongeronError } from '@longeron/core';
import type { ConnectionEvents } from '@longeron/core/transport';
import type { Msg, NatsConnection, Subscription } from 'nats';
import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Dialled } from './dial.js';
import { Limits } from './limits.js';
import type { Settings } from './options.js';
import { publisherFor, type Publish } from './publish-command.js';
import { Refusals } from './refusals.js';
import { toFilter, toTopic } from './subjects.js';

/** The start of the transport's own reply subjects. */
export const OWN_INBOX = '_INBOX.longeron.';

const CLOSE_WAIT_MS = 500;

/** One connected client, with calls that all settle when it is lost. */
export class Link {
  readonly client: NatsConnection;
  readonly settings: Settings;
  readonly limits: Limits;
  readonly refusals: Refusals;
  /** Sends a message that is within `limits`. On a dead link it does nothing, for core resends what matters. */
  readonly send: Publish;
  readonly #events: ConnectionEvents;
  readonly #destroy: () => void;
  readonly #ended = new AbortController();

  constructor({ client, destroy }: Dialled, settings: Settings, events: ConnectionEvents) {
    this.client = client;
    this.settings = settings;
    this.limits = new Limits(client.info!.max_payload, settings);
    this.refusals = new Refusals(client, settings.name, (error) => this.report(error));
    this.send = publisherFor(client);
    this.#events = events;
    this.#destroy = destroy;
    setMaxListeners(0, this.#ended.signal);
    void client.closed().then((cause) => this.#lose(cause));
  }

  /** Aborted once the link is lost or closed. */
  get signal(): AbortSignal {
    return this.#ended.signal;
  }

  /** Whether the link still works. If it does not, core has been told. */
  isOpen(): boolean {
    if (this.client.isClosed() && !this.signal.aborted) this.#lose(undefined);
    return !this.signal.aborted;
  }

  report(error: LongeronError): void {
    if (!this.signal.aborted) this.#events.error(error);
  }

  newInbox(): string {
    return OWN_INBOX + randomBytes(9).toString('base64url');
  }

  /** Subscribes before it first yields, and resolves once the server has accepted that. */
  async subscribe(subject: string, take: (message: Msg) => void, queue?: string): Promise<Subscription> {
    this.limits.checkSubscription(subject, queue);
    let refusal: LongeronError | undefined;
    let isConfirmed = false;
    const subscription = this.#whileOpen().subscribe(subject, {
      queue,
      callback: (cause, message) => {
        if (cause) {
          refusal = this.refusals.forbidden('subscribe to', subject, cause);
          if (isConfirmed) this.report(refusal);
          return;
        }
        try {
          take(message);
        } catch (cause) {
          // The client would stop reading for good. It throws on a header with a malformed name.
          const topic = toTopic(message.subject);
          const problem = `${topic}: dropped a message whose headers cannot be read`;
          this.report(new LongeronError('INVALID_PAYLOAD', problem, { cause, topic }));
        }
      },
    });
    const { unexplained } = this.refusals;
    await this.flush();
    if (refusal) throw refusal;
    // After any other protocol error the server hangs up. The client tells of this one late, and not whose it is.
    await nextTurn();
    if (this.refusals.unexplained !== unexplained) {
      await this.flush();
      subscription.unsubscribe();
      const problem = `${this.settings.name} refused a subscription to ${subject}; raise its max_subscriptions`;
      throw new LongeronError('BROKER_ERROR', problem, { topic: toFilter(subject) });
    }
    isConfirmed = true;
    return subscription;
  }

  /** A round trip. The client's own never settles when the link breaks. */
  flush(): Promise<void> {
    return new Promise((resolve, reject) => {
      const flushed = this.#whileOpen().flush();
      const fail = (): void => reject(this.signal.reason as Error);
      this.signal.addEventListener('abort', fail);
      flushed.then(() => {
        this.signal.removeEventListener('abort', fail);
        resolve();
      }, reject);
    });
  }

  /** Waits, or rejects when the link ends. */
  pause(durationMs: number): Promise<void> {
    return sleep(durationMs, undefined, { signal: this.signal });
  }

  /** Waits for some work, but only so long. It rejects if the work fails by then, or the link has ended. */
  async within(durationMs: number, work: Promise<void>): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, durationMs)))]);
    } finally {
      clearTimeout(timer);
    }
    this.#whileOpen();
  }

  async close(): Promise<void> {
    const deadline = setTimeout(this.#destroy, CLOSE_WAIT_MS);
    // Those who listen for the end may send last words, which the client would drop from its buffer.
    this.#ended.abort(new LongeronError('CLOSED', `the connection to ${this.settings.name} is closed`));
    await Promise.race([this.client.flush(), this.client.closed()]).catch(() => undefined);
    await this.client.close();
    clearTimeout(deadline);
    this.#destroy();
  }

  #whileOpen(): NatsConnection {
    if (!this.isOpen()) throw this.signal.reason;
    return this.client;
  }

  #lose(cause: Error | void): void {
    if (this.signal.aborted) return;
    // The server gives no reason when it drops a slow consumer.
    const hint = 'NATS also does that to a slow consumer';
    const isSilent = !cause || !('code' in cause) || /^E[A-Z]+$/.test(String(cause.code));
    const problem = isSilent ? `the connection was closed; ${hint}` : cause.message;
    const error = new LongeronError('CONNECTION_LOST', problem, { cause });
    this.#events.lost(error);
    this.#ended.abort(error);
  }
}
