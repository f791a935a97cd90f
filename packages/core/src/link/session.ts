import { within } from '../bus/deferred.js';
import { LongeronError, messageOf } from '../errors.js';
import type { Connection, Transport } from '../transport/transport.js';

/** The link is probed this many times in each timeout, and given up when a probe spans all the others. */
const PROBES_PER_TIMEOUT = 4;
const CLOSE_TIMEOUT_MS = 2000;

export interface SessionOptions {
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  readonly onError: (error: LongeronError) => void;
  readonly onLost: (session: Session, error: LongeronError) => void;
}

/** One connection's life. It notices a link that is dead but open, and then fails all that waits on it. */
export class Session {
  /** Set by whoever gets a frame. An answer that queues behind a flood of frames is late, not lost. */
  heard = false;
  /** Why it is over. */
  ended: LongeronError | undefined;
  connection!: Connection;
  readonly #waiting = new Set<(error: LongeronError) => void>();
  readonly #watchdog: NodeJS.Timeout;
  #probing = true;
  #silence = 0;

  private constructor(
    private readonly name: string,
    private readonly options: SessionOptions,
  ) {
    // Counting ticks, not time, keeps a blocked event loop from passing for a dead link.
    this.#watchdog = setInterval(() => this.#watch(), options.timeoutMs / PROBES_PER_TIMEOUT);
  }

  static async open(transport: Transport, options: SessionOptions): Promise<Session> {
    const session = new Session(transport.name, options);
    const abandon = (): void => session.lose('the bus was closed');
    options.signal.addEventListener('abort', abandon);
    try {
      const connecting = transport.connect({
        lost: (cause) => session.lose(cause),
        error: options.onError,
        signal: options.signal,
      });
      const adopt = (connection: Connection): Promise<void> | undefined => {
        session.connection = connection;
        return session.ended && connection.close();
      };
      await session.guard(connecting.then(adopt));
      if (session.ended) throw session.ended;
    } catch (error) {
      await session.close();
      throw error;
    } finally {
      options.signal.removeEventListener('abort', abandon);
    }
    session.#probing = false;
    session.#watchdog.unref();
    return session;
  }

  /** Settles as the promise does, unless the session ends first. */
  guard<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.ended) reject(this.ended);
      else this.#waiting.add(reject);
      void promise.then(resolve, reject).then(() => this.#waiting.delete(reject));
    });
  }

  /** Resolves when the broker has all that was sent before. A failure ends the session. */
  async roundTrip(): Promise<void> {
    try {
      if (this.ended) throw this.ended;
      await this.guard(this.connection.flush());
      this.#silence = 0;
    } catch (cause) {
      this.lose(cause);
      throw this.ended!;
    }
  }

  lose(cause: unknown): void {
    if (this.ended) return;
    const error = new LongeronError('CONNECTION_LOST', `lost ${this.name} (${messageOf(cause)})`, { cause });
    this.#end(error);
    this.options.onLost(this, error);
  }

  async close(): Promise<void> {
    if (!this.ended) this.#end(new LongeronError('CLOSED', 'the bus is closed'));
    if (this.connection) await within(CLOSE_TIMEOUT_MS, (async () => this.connection.close())());
  }

  #end(error: LongeronError): void {
    this.ended = error;
    clearInterval(this.#watchdog);
    for (const reject of this.#waiting) reject(error);
    this.#waiting.clear();
  }

  #watch(): void {
    const weight = this.heard ? 1 / PROBES_PER_TIMEOUT : 1;
    this.heard = false;
    if (!this.#probing) {
      this.#probing = true;
      this.#silence = 0;
      this.roundTrip().then(
        () => (this.#probing = false),
        () => {},
      );
    } else if ((this.#silence += weight) >= PROBES_PER_TIMEOUT - 1) {
      this.lose(`no answer within ${this.options.timeoutMs} ms`);
    }
  }
}
