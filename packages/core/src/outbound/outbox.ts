import { describeBounds, type Bounds } from '../bus/bounds.js';
import { deferred, type Deferred } from '../bus/deferred.js';
import type { ErrorChannel } from '../bus/error-channel.js';
import { asLongeronError, LongeronError } from '../errors.js';
import type { LinkUser } from '../link/link.js';
import type { Session } from '../link/session.js';
import type { Frame } from '../transport/frame.js';
import { Backlog, type Parcel } from './backlog.js';
import { Pacer } from './pacer.js';
import type { Route, SendMode } from './route.js';

const MAX_UNACKNOWLEDGED = 1000;
const MAX_UNACKNOWLEDGED_BYTES = 8 * 2 ** 20;
/** While the link is up, at-least-once publishes wait past the buffer's bounds. This stops a caller who never awaits. */
const WAITING_BOUNDS = { maxMessages: 1_000_000, maxBytes: 2 ** 30 };

/** Sends frames in order: at once while there is room, else from a bounded backlog that outlasts connections. */
export class Outbox implements LinkUser {
  /** At-most-once messages that were on their way when a connection broke. */
  unconfirmed = 0;
  readonly #backlog = new Backlog();
  readonly #unacknowledged = new Set<Parcel>();
  #unacknowledgedBytes = 0;
  /** Each waits until the parcels up to its sequence number are done with. */
  #markers: { sequence: number; reached: Deferred }[] = [];
  #room: Deferred | undefined;
  #link: { session: Session; pacer: Pacer } | undefined;
  #sequence = 0;
  #holds = 0;
  #lastDoubt: LongeronError | undefined;
  #closed: LongeronError | undefined;

  constructor(
    private readonly bounds: Bounds,
    private readonly errors: ErrorChannel,
  ) {}

  get buffered(): number {
    return [...this.#unacknowledged].reduce((sum, parcel) => sum + parcel.messages, this.#backlog.messages);
  }

  /** Returns a promise only if the caller has to wait. It throws only if the caller would have awaited. */
  send(
    frame: Frame,
    route: Route,
    messages: number,
    mode: SendMode,
    isWanted?: () => boolean,
  ): Promise<void> | undefined {
    const link = this.#link;
    const { pattern, counter } = route;
    if (link && !frame.atLeastOnce && !this.#holds && link.pacer.hasRoom && this.#backlog.isEmpty) {
      try {
        if (isWanted?.() === false) return undefined;
        void link.session.connection.publish(frame);
      } catch (thrown) {
        return this.#failedAtOnce(link.session, thrown, frame, route, messages, mode);
      }
      link.pacer.sent(frame.payload.length, messages);
      counter.published += messages;
      return undefined;
    }

    // During an outage a publisher carries on until the buffer is half full, and only then has to wait.
    const waits = mode !== 'detached' && (frame.atLeastOnce !== undefined || this.#isPressed());
    const outcome = waits ? deferred() : undefined;
    const parcel: Parcel = {
      frame,
      messages,
      pattern,
      counter,
      isWanted,
      sequence: ++this.#sequence,
      outcome,
    };
    if (this.#closed) this.#giveUp(parcel, this.#closed);
    else if (this.#makeRoom(parcel, mode)) {
      this.#backlog.push(parcel);
      this.#pump();
    } else {
      if (mode !== 'detached') parcel.outcome ??= deferred();
      this.#drop(parcel);
    }
    return parcel.outcome?.promise;
  }

  /** For publishers whose messages join a batch: a promise if they should wait before the next. */
  room(): Promise<void> | undefined {
    return this.#backlog.isEmpty || !this.#isPressed() ? undefined : (this.#room ??= deferred()).promise;
  }

  /** Sends nothing until a subscription is ready, so that it gets what is published right after it. */
  holdUntil(ready: Promise<void>): void {
    this.#holds++;
    const release = (): void => {
      this.#holds--;
      this.#pump();
    };
    ready.then(release, release);
  }

  /** Resolves when the broker has all that was sent so far. Rejects if some of that is in doubt. */
  async flush(isNeedless?: () => boolean): Promise<void> {
    const doubt = this.#lastDoubt;
    const sequence = this.#sequence;
    for (let confirmed = false; !confirmed;) {
      if (this.#closed) throw this.#closed;
      const reached = deferred();
      this.#markers.push({ sequence, reached });
      this.#pump();
      await reached.promise;
      confirmed =
        (await this.#link?.pacer.checkpoint().then(
          () => true,
          () => false,
        )) ?? false;
      if (this.#lastDoubt !== doubt) throw this.#lastDoubt!;
      if (isNeedless?.()) return;
    }
  }

  attach(session: Session): void {
    this.#link = { session, pacer: new Pacer(session, () => this.#pump()) };
    this.#pump();
  }

  detach(cause: LongeronError): void {
    const inDoubt = this.#link?.pacer.unconfirmed ?? 0;
    this.#link = undefined;
    for (const parcel of [...this.#unacknowledged].reverse()) this.#backlog.unshift(parcel);
    this.#unacknowledged.clear();
    this.#unacknowledgedBytes = 0;
    if (inDoubt === 0) return;
    this.unconfirmed += inDoubt;
    const message = `${cause.message}; the last ${inDoubt} at-most-once messages may not have reached the broker`;
    this.errors.report((this.#lastDoubt = new LongeronError('CONNECTION_LOST', message, { cause })));
  }

  close(): void {
    this.detach(new LongeronError('CLOSED', 'the bus closed before the broker answered'));
    const closed = (this.#closed = new LongeronError(
      'CLOSED',
      'the bus closed before the broker had the message',
    ));
    let unawaited = 0;
    for (let parcel; (parcel = this.#backlog.shift());) {
      if (parcel.isWanted?.() === false) parcel.outcome?.resolve();
      else if (parcel.outcome) this.#giveUp(parcel, closed);
      else {
        parcel.counter.dropped += parcel.messages;
        unawaited += parcel.messages;
      }
    }
    if (unawaited > 0)
      this.errors.report(new LongeronError('CLOSED', `the bus closed with ${unawaited} messages unsent`));
    for (const { reached } of this.#markers.splice(0)) reached.reject(closed);
    this.#room?.resolve();
  }

  #isPressed(): boolean {
    const { messages, bytes } = this.#backlog;
    return (
      this.#link !== undefined || 2 * messages >= this.bounds.maxMessages || 2 * bytes >= this.bounds.maxBytes
    );
  }

  #makeRoom({ frame, messages }: Parcel, mode: SendMode): boolean {
    const fits = ({ maxMessages, maxBytes }: typeof WAITING_BOUNDS): boolean =>
      this.#backlog.messages + messages <= maxMessages &&
      this.#backlog.bytes + frame.payload.length <= maxBytes;
    if (mode === 'patient' || fits(this.bounds)) return true;
    if (this.#link && this.#backlog.isEmpty) return true;
    if (this.#link && frame.atLeastOnce && fits(WAITING_BOUNDS)) return true;
    if (this.bounds.drop === 'newest' || messages === 0 || frame.payload.length > this.bounds.maxBytes)
      return false;
    for (let oldest; !fits(this.bounds) && (oldest = this.#backlog.shiftDroppable());) this.#drop(oldest);
    return fits(this.bounds);
  }

  #pump(): void {
    for (
      let parcel;
      this.#link && !this.#holds && (parcel = this.#backlog.first) && this.#hasRoomFor(parcel);
    ) {
      this.#transmit(this.#backlog.shift()!, this.#link.session, this.#link.pacer);
    }
    if (this.#room && this.#backlog.isEmpty) {
      this.#room.resolve();
      this.#room = undefined;
    }
    if (this.#markers.length === 0 || !this.#link) return;
    const [unacknowledged] = this.#unacknowledged;
    const oldest = (unacknowledged ?? this.#backlog.first)?.sequence ?? Infinity;
    for (const { sequence, reached } of this.#markers) if (sequence < oldest) reached.resolve();
    this.#markers = this.#markers.filter(({ sequence }) => sequence >= oldest);
  }

  #hasRoomFor({ frame }: Parcel): boolean {
    if (!frame.atLeastOnce) return this.#link!.pacer.hasRoom;
    return (
      this.#unacknowledged.size < MAX_UNACKNOWLEDGED && this.#unacknowledgedBytes < MAX_UNACKNOWLEDGED_BYTES
    );
  }

  #transmit(parcel: Parcel, session: Session, pacer: Pacer): void {
    const { frame } = parcel;
    if (parcel.isWanted?.() === false) return parcel.outcome?.resolve();
    if (frame.atLeastOnce) {
      this.#unacknowledged.add(parcel);
      this.#unacknowledgedBytes += frame.payload.length;
    }
    try {
      const acknowledged = session.connection.publish(frame);
      if (frame.atLeastOnce) {
        return void acknowledged!.then(
          () => this.#answered(parcel, session),
          (thrown: unknown) => this.#answered(parcel, session, refusal(thrown, frame)),
        );
      }
      pacer.sent(frame.payload.length, parcel.messages);
      this.#settle(parcel);
    } catch (thrown) {
      if (frame.atLeastOnce) queueMicrotask(() => this.#answered(parcel, session, refusal(thrown, frame)));
      else if (session.ended) this.#backlog.unshift(parcel);
      else this.#settle(parcel, refusal(thrown, frame));
    }
  }

  #answered(parcel: Parcel, session: Session, error?: LongeronError): void {
    // After a loss the parcel is back in the backlog, and the next connection decides.
    if (session.ended || !this.#unacknowledged.delete(parcel)) return;
    this.#unacknowledgedBytes -= parcel.frame.payload.length;
    this.#settle(parcel, error);
    this.#pump();
  }

  #failedAtOnce(
    session: Session,
    thrown: unknown,
    frame: Frame,
    route: Route,
    messages: number,
    mode: SendMode,
  ): Promise<void> | undefined {
    if (session.ended && this.#link?.session !== session) return this.send(frame, route, messages, mode);
    route.counter.failed += messages;
    if (mode !== 'detached') throw refusal(thrown, frame);
    if (messages > 0) this.errors.report(refusal(thrown, frame));
    return undefined;
  }

  #settle(parcel: Parcel, error?: LongeronError): void {
    parcel.counter[error ? 'failed' : 'published'] += parcel.messages;
    if (!error) parcel.outcome?.resolve();
    else this.#tell(parcel, error);
  }

  #giveUp(parcel: Parcel, error: LongeronError): void {
    parcel.counter.dropped += parcel.messages;
    this.#tell(parcel, error);
  }

  #tell(parcel: Parcel, error: LongeronError): void {
    if (parcel.outcome) parcel.outcome.reject(error);
    else if (parcel.messages > 0) this.errors.report(error);
  }

  #drop(parcel: Parcel): void {
    const { topic } = parcel.frame;
    const cause = `the send buffer is full (${describeBounds(this.bounds)}); await each publish, or raise connect's buffer`;
    parcel.counter.dropped += parcel.messages;
    if (parcel.outcome)
      parcel.outcome.reject(
        new LongeronError('BUFFER_FULL', `cannot publish on ${topic}: ${cause}`, { topic }),
      );
    else if (parcel.messages > 0) this.errors.dropped(parcel.pattern, cause, parcel.messages);
  }
}

function refusal(thrown: unknown, { topic }: Frame): LongeronError {
  return asLongeronError(thrown, 'BROKER_ERROR', `cannot publish on ${topic}`, topic);
}
