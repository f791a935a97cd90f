import { LongeronError } from '@longeron/core';
import type { ConnectionEvents } from '@longeron/core/transport';
import type { Msg, MsgHdrs, NatsConnection, Subscription } from 'nats';
import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Dialled } from './dial.js';
import { headerBytes } from './message.js';
import type { Settings } from './options.js';
import { toFilter, toTopic } from './subjects.js';

/** The start of the transport's own reply subjects. */
export const OWN_INBOX = '_INBOX.longeron.';

const CLOSE_WAIT_MS = 500;
/** Room on a control line for two sizes or a subscription's number, and the spaces between. */
const NUMBERS_BYTES = 24;
/** Requests whose callers deal with a refusal. */
const OWN_REQUEST = /^(\$JS\.API\.(?!CONSUMER\.MSG\.NEXT)|_INBOX\.longeron\.|_longeron\.lock$)/;

/** One connected client, with the checks that it lacks: the server hangs up on whatever is over its limits. */
export class Link {
  readonly client: NatsConnection;
  readonly settings: Settings;
  readonly maxMessageBytes: number;
  /** Each is asked about a refused publish, and returns true if it has told the publisher. */
  readonly refusalHandlers: ((subject: string, error: LongeronError) => boolean)[] = [];
  readonly #events: ConnectionEvents;
  readonly #destroy: () => void;
  readonly #ended = new AbortController();
  /** No control line is too long with names of this many characters, however they encode. */
  readonly #safeLength: number;
  #protocolErrors = 0;

  constructor(
    { client, destroy }: Dialled,
    settings: Settings,
    events: ConnectionEvents,
    onServers: (announced: readonly string[]) => void,
  ) {
    this.client = client;
    this.settings = settings;
    this.maxMessageBytes = client.info!.max_payload;
    this.#events = events;
    this.#destroy = destroy;
    this.#safeLength = (settings.maxControlLineBytes - NUMBERS_BYTES) / 3;
    setMaxListeners(0, this.#ended.signal);
    void client.closed().then((cause) => this.#lose(cause));
    void this.#watch(onServers);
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

  /** Throws unless the server takes such a message. */
  check(subject: string, payloadBytes: number, headers?: MsgHdrs, reply?: string): void {
    const extra = headerBytes(headers);
    const bytes = payloadBytes + extra;
    if (bytes > this.maxMessageBytes) {
      const topic = toTopic(subject);
      const problem = `${topic}: the message has ${bytes} bytes${extra ? ' with its headers' : ''}`;
      const limit = `${this.settings.name} takes at most ${this.maxMessageBytes}; send less, or raise its max_payload`;
      throw new LongeronError('MESSAGE_TOO_LARGE', `${problem}, but ${limit}`, { topic });
    }
    if (subject.length + (reply?.length ?? 0) > this.#safeLength)
      this.#checkLine(subject, [reply, extra || undefined, bytes]);
  }

  /** Sends a message that has passed `check`. On a dead link it does nothing, for core resends what matters. */
  send(subject: string, payload?: Uint8Array | string, headers?: MsgHdrs, reply?: string): void {
    if (this.client.isClosed()) return;
    this.client.publish(subject, payload, (headers ?? reply) ? { headers, reply } : undefined);
  }

  /** Subscribes before it first yields, and resolves once the server has accepted that. */
  async subscribe(subject: string, take: (message: Msg) => void, queue?: string): Promise<Subscription> {
    // The client numbers subscriptions itself, so this allows for a long number.
    this.#checkLine(subject, [queue, 999_999_999]);
    let refusal: LongeronError | undefined;
    let isConfirmed = false;
    const subscription = this.#whileOpen().subscribe(subject, {
      queue,
      callback: (cause, message) => {
        if (cause) {
          refusal = this.#refusal('subscribe to', subject, cause);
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
    const protocolErrors = this.#protocolErrors;
    await this.flush();
    if (refusal) throw refusal;
    // After any other protocol error the server hangs up. The client tells of this one late, and not whose it is.
    await nextTurn();
    if (this.#protocolErrors !== protocolErrors) {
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

  #checkLine(subject: string, rest: (string | number | undefined)[]): void {
    const bytes = Buffer.byteLength([subject, ...rest.filter((part) => part !== undefined)].join(' '));
    const limit = this.settings.maxControlLineBytes;
    if (bytes <= limit) return;
    const topic = toTopic(subject);
    const problem = `${topic.slice(0, 40)}…: the topic needs a protocol line of ${bytes} bytes, but NATS takes ${limit}`;
    const advice = "shorten it, or raise the server's max_control_line and maxControlLineBytes";
    throw new LongeronError('INVALID_TOPIC', `${problem}; ${advice}`, { topic });
  }

  #refusal(action: string, subject: string, cause?: unknown): LongeronError {
    const problem = `${this.settings.name} does not let this user ${action} ${subject}; allow it in the user's permissions`;
    return new LongeronError('NOT_AUTHORIZED', problem, { cause, topic: toFilter(subject) });
  }

  async #watch(onServers: (announced: readonly string[]) => void): Promise<void> {
    const announce = (): void => void (this.client.info && onServers(this.client.info.connect_urls ?? []));
    announce();
    for await (const { type, data, permissionContext } of this.client.status()) {
      if (String(type) === 'update') announce();
      if (permissionContext?.operation === 'publish')
        this.#onRefusedPublish(unquote(permissionContext.subject));
      if (data === 'NATS_PROTOCOL_ERR') this.#protocolErrors++;
    }
  }

  #onRefusedPublish(subject: string): void {
    if (OWN_REQUEST.test(subject)) return;
    const error = this.#refusal('publish to', subject);
    if (!this.refusalHandlers.some((handle) => handle(subject, error))) this.report(error);
  }
}

/** The server quotes a subject as Go does. */
function unquote(quoted: string): string {
  return quoted.replace(
    /\\(?:u(\w{4})|U(\w{8})|(.))/g,
    (_all, short?: string, long?: string, plain?: string) =>
      plain ?? String.fromCodePoint(parseInt((short ?? long)!, 16)),
  );
}
