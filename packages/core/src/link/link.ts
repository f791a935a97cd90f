import { setMaxListeners } from 'node:events';
import { BehaviorSubject, type Observable } from 'rxjs';
import { backOff } from '../bus/backoff.js';
import type { ErrorChannel } from '../bus/error-channel.js';
import type { Status } from '../bus/types.js';
import { asLongeronError, LongeronError } from '../errors.js';
import { RESERVED_LEVEL } from '../topic/levels.js';
import type { Capabilities } from '../transport/frame.js';
import type { Transport } from '../transport/transport.js';
import { Session } from './session.js';

const FIRST_DELAY_MS = 50;
/** A connection that breaks sooner than this counts as one more failure, so a flapping link backs off too. */
const STABLE_MS = 1000;

/** A part of the bus that has work to do when a connection comes or goes. */
export interface LinkUser {
  /** The next user starts when this has resolved. */
  attach(session: Session): void | Promise<void>;
  detach(error: LongeronError): void;
}

/** How long a silent link is borne, and the longest wait between attempts to reconnect. */
export interface LinkTiming {
  readonly timeoutMs: number;
  readonly maxDelayMs: number;
}

type Feature = Exclude<keyof Capabilities, 'maxMessageBytes'>;

const FEATURE_NAMES: Record<Feature, string> = {
  headers: 'headers',
  atLeastOnce: 'at-least-once delivery',
  retain: 'retained values',
  groups: 'groups',
  requests: 'requests',
};

/** Keeps a connection up, without end. */
export class Link {
  readonly #status = new BehaviorSubject<Status>({ state: 'reconnecting' });
  readonly status$: Observable<Status> = this.#status.asObservable();
  /** Those of the latest connection. */
  capabilities!: Capabilities;
  reconnects = 0;
  readonly #closing = new AbortController();
  #users: readonly LinkUser[] = [];
  #session: Session | undefined;
  #reconnecting: Promise<void> | undefined;
  #connectedAt = 0;
  #failures = 0;

  constructor(
    private readonly transport: Transport,
    private readonly timing: LinkTiming,
    private readonly errors: ErrorChannel,
  ) {
    setMaxListeners(0, this.#closing.signal);
  }

  get name(): string {
    return this.transport.name;
  }

  get connected(): boolean {
    return this.#status.value.state === 'connected';
  }

  /** Makes the first connection, which is not retried: a wrong URL should fail at once. */
  async open(users: readonly LinkUser[]): Promise<void> {
    this.#users = users;
    await this.#connect();
    this.#status.next({ state: 'connected' });
  }

  /** Refuses a call that needs what the transport lacks. */
  require(feature: Feature, place: string): void {
    const remedy = this.capabilities[feature];
    if (remedy === true) return;
    throw new LongeronError(
      'UNSUPPORTED',
      `${place} needs ${FEATURE_NAMES[feature]}, which ${this.name} lacks: ${remedy}`,
    );
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.all([this.#session?.close(), this.#reconnecting]);
    this.#status.next({ state: 'closed' });
    this.#status.complete();
  }

  async #connect(): Promise<void> {
    try {
      const session = await Session.open(this.transport, {
        timeoutMs: this.timing.timeoutMs,
        signal: this.#closing.signal,
        onError: (error) => this.#report(error),
        onLost: (lost, error) => this.#lost(lost, error),
      });
      this.#session = session;
      this.capabilities = session.connection.capabilities;
      for (const user of this.#users) if (!session.ended) await user.attach(session);
      if (session.ended || this.#closing.signal.aborted) {
        await session.close();
        throw session.ended!;
      }
      this.#connectedAt = performance.now();
    } catch (thrown) {
      const wasLost = thrown instanceof LongeronError && thrown.code === 'CONNECTION_LOST';
      throw asLongeronError(wasLost ? thrown.cause : thrown, 'CONNECT_FAILED', `cannot reach ${this.name}`);
    }
  }

  #report(error: LongeronError): void {
    // A broker may forbid discovery, which is no fault of the application.
    if (!error.topic?.startsWith(`${RESERVED_LEVEL}/`)) this.errors.report(error);
  }

  #lost(session: Session, error: LongeronError): void {
    if (session !== this.#session) return;
    this.#session = undefined;
    for (const user of this.#users) user.detach(error);
    if (this.connected) this.#reconnecting = this.#reconnect(session, error);
  }

  async #reconnect(lost: Session, error: LongeronError): Promise<void> {
    this.#status.next({ state: 'reconnecting', attempts: 0, error });
    await lost.close();
    if (performance.now() - this.#connectedAt > STABLE_MS) this.#failures = 0;
    // Jitter keeps the clients of a restarted broker from all coming back at once.
    const jitter = 0.75 + Math.random() / 4;
    const { signal } = this.#closing;
    const [firstMs, maxMs] = [FIRST_DELAY_MS * jitter, this.timing.maxDelayMs * jitter];
    for (let attempts = 1; await backOff(++this.#failures, firstMs, maxMs, signal); attempts++) {
      try {
        await this.#connect();
        if (!this.#session) continue;
        this.reconnects++;
        return this.#status.next({ state: 'connected' });
      } catch (thrown) {
        if (signal.aborted) return;
        const failure = thrown as LongeronError;
        // Waiting will not mend this one, so somebody has to hear of it.
        if (failure.code === 'NOT_AUTHORIZED' && error.code !== failure.code) this.errors.report(failure);
        error = failure;
        this.#status.next({ state: 'reconnecting', attempts, error });
      }
    }
  }
}
