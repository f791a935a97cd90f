import type { Session } from '../link/session.js';

/** What a frame costs beside its payload, so that tiny messages are bounded too. */
const FRAME_COST = 256;
const CHECKPOINT_COST = 512 * 1024;
const WINDOW_COST = 4 * CHECKPOINT_COST;
const IDLE_CHECKPOINT_MS = 100;

/**
 * Bounds what has been handed to one connection and not yet seen by the broker. Clients buffer without limit,
 * and at-most-once messages have no acknowledgement, so a round trip now and then stands in for one.
 */
export class Pacer {
  /** Messages that would be in doubt if the connection broke now. */
  unconfirmed = 0;
  #cost = 0;
  #costSince = 0;
  #messagesSince = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly session: Session,
    private readonly onRoom: () => void,
  ) {}

  get hasRoom(): boolean {
    return this.#cost < WINDOW_COST;
  }

  sent(bytes: number, messages: number): void {
    this.unconfirmed += messages;
    this.#messagesSince += messages;
    this.#cost += bytes + FRAME_COST;
    this.#costSince += bytes + FRAME_COST;
    if (this.#costSince >= CHECKPOINT_COST) this.#checkpointQuietly();
    else this.#timer ??= setTimeout(() => this.#checkpointQuietly(), IDLE_CHECKPOINT_MS).unref();
  }

  /** Resolves when the broker has all that was sent so far. */
  async checkpoint(): Promise<void> {
    const [cost, messages] = [this.#costSince, this.#messagesSince];
    this.#costSince = this.#messagesSince = 0;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    await this.session.roundTrip();
    this.#cost -= cost;
    this.unconfirmed -= messages;
    this.onRoom();
  }

  #checkpointQuietly(): void {
    // A failure ends the session, which reports it.
    this.checkpoint().catch(() => {});
  }
}
