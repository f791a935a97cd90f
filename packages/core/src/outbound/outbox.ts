import type { Bounds } from '../bus/bounds.js';
import { deferred, type Deferred } from '../bus/deferred.js';
import type { ErrorChannel } from '../bus/error-channel.js';
import { LongeronError } from '../errors.js';
import type { LinkUser } from '../link/link.js';
import type { Session } from '../link/session.js';
import type { Frame } from '../transport/frame.js';
import { Admission } from './admission.js';
import { Backlog, type Parcel } from './backlog.js';
import { Outcomes, refusal } from './outcomes.js';
import { Pacer } from './pacer.js';
import type { Route, SendMode } from './route.js';
import { Unacknowledged } from './unacknowledged.js';

/** Sends frames in order: at once while there is room, else from a bounded backlog that outlasts connections. */
export class Outbox implements LinkUser {
  /** At-most-once messages that were on their way when a connection broke. */
  unconfirmed = 0;
  readonly #backlog = new Backlog();
  readonly #unacknowledged = new Unacknowledged();
  readonly #admission: Admission;
  readonly #outcomes: Outcomes;
  /** Each waits until the parcels up to its sequence number are done with. */
  #markers: { sequence: number; reached: Deferred }[] = [];
  #room: Deferred | undefined;
  #link: { session: Session; pacer: Pacer } | undefined;
  #sequence = 0;
  #holds = 0;
  #lastDoubt: LongeronError | undefined;
  #closed: LongeronError | undefined;

  constructor(
    bounds: Bounds,
    private readonly errors: ErrorChannel,
  ) {
    this.#outcomes = new Outcomes(bounds, errors);
    this.#admission = new Admission(this.#backlog, bounds, (parcel) => this.#outcomes.crowdedOut(parcel));
  }

  get buffered(): number {
    return this.#backlog.messages + this.#unacknowledged.messages;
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
    const isNext = link !== undefined && !this.#holds && this.#backlog.isEmpty && this.#hasRoomFor(frame);
    if (isNext && !frame.atLeastOnce) {
      if (isWanted?.() === false) return undefined;
      try {
        void link.session.connection.publish(frame);
        link.pacer.sent(frame.payload.length, messages);
        counter.published += messages;
      } catch (thrown) {
        if (this.#link !== link) return this.send(frame, route, messages, mode, isWanted);
        counter.failed += messages;
        if (mode !== 'detached') throw refusal(thrown, frame);
        if (messages > 0) this.errors.report(refusal(thrown, frame));
      }
      return undefined;
    }

    const waits = mode !== 'detached' && (frame.atLeastOnce !== undefined || this.#isPressed);
    const outcome = waits ? deferred() : undefined;
    const sequence = ++this.#sequence;
    const parcel: Parcel = { frame, messages, pattern, counter, isWanted, sequence, outcome };
    if (isNext) this.#transmit(parcel, link.session, link.pacer);
    else if (this.#closed) this.#outcomes.leftUnsent([parcel], this.#closed);
    else if (mode === 'patient' || this.#admission.admits(parcel, link !== undefined)) {
      this.#backlog.push(parcel);
      this.#pump();
    } else {
      if (mode !== 'detached') parcel.outcome ??= deferred();
      this.#outcomes.crowdedOut(parcel);
    }
    return parcel.outcome?.promise;
  }

  /** For publishers whose messages join a batch: a promise if they should wait before the next. */
  room(): Promise<void> | undefined {
    return this.#backlog.isEmpty || !this.#isPressed ? undefined : (this.#room ??= deferred()).promise;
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
    for (let isConfirmed = false; !isConfirmed;) {
      if (this.#closed) throw this.#closed;
      const reached = deferred();
      this.#markers.push({ sequence, reached });
      this.#pump();
      await reached.promise;
      const [checkpoint] = this.#link ? await Promise.allSettled([this.#link.pacer.checkpoint()]) : [];
      isConfirmed = checkpoint?.status === 'fulfilled';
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
    for (const parcel of this.#unacknowledged.takeAll().reverse()) this.#backlog.unshift(parcel);
    if (inDoubt === 0) return;
    this.unconfirmed += inDoubt;
    const message = `${cause.message}; the last ${inDoubt} at-most-once messages may not have reached the broker`;
    this.errors.report((this.#lastDoubt = new LongeronError('CONNECTION_LOST', message, { cause })));
  }

  close(): void {
    this.detach(new LongeronError('CLOSED', 'the bus closed before the broker answered'));
    this.#closed = new LongeronError('CLOSED', 'the bus closed before the broker had the message');
    this.#outcomes.leftUnsent(this.#backlog.takeAll(), this.#closed);
    for (const { reached } of this.#markers.splice(0)) reached.reject(this.#closed);
    this.#room?.resolve();
  }

  /** During an outage a publisher carries on until the buffer is half full, and only then has to wait. */
  get #isPressed(): boolean {
    return this.#link !== undefined || this.#admission.isHalfFull;
  }

  #pump(): void {
    while (
      this.#link &&
      !this.#holds &&
      !this.#backlog.isEmpty &&
      this.#hasRoomFor(this.#backlog.first!.frame)
    )
      this.#transmit(this.#backlog.shift()!, this.#link.session, this.#link.pacer);
    if (this.#room && this.#backlog.isEmpty) {
      this.#room.resolve();
      this.#room = undefined;
    }
    if (this.#markers.length === 0 || !this.#link) return;
    const oldest = (this.#unacknowledged.first ?? this.#backlog.first)?.sequence ?? Infinity;
    for (const { sequence, reached } of this.#markers) if (sequence < oldest) reached.resolve();
    this.#markers = this.#markers.filter(({ sequence }) => sequence >= oldest);
  }

  #hasRoomFor({ atLeastOnce }: Frame): boolean {
    return (atLeastOnce ? this.#unacknowledged : this.#link!.pacer).hasRoom;
  }

  #transmit(parcel: Parcel, session: Session, pacer: Pacer): void {
    const { frame } = parcel;
    if (parcel.isWanted?.() === false) return parcel.outcome?.resolve();
    if (frame.atLeastOnce) return this.#transmitDurably(parcel, session);
    try {
      void session.connection.publish(frame);
      pacer.sent(frame.payload.length, parcel.messages);
      this.#outcomes.sent(parcel);
    } catch (thrown) {
      if (session.ended) this.#backlog.unshift(parcel);
      else this.#outcomes.refused(parcel, thrown);
    }
  }

  #transmitDurably(parcel: Parcel, session: Session): void {
    this.#unacknowledged.add(parcel);
    const answered = (failure: { thrown: unknown } | undefined): void => {
      // After a loss the parcel is back in the backlog, and the next connection decides.
      if (session.ended || !this.#unacknowledged.delete(parcel)) return;
      if (failure) this.#outcomes.refused(parcel, failure.thrown);
      else this.#outcomes.sent(parcel);
      this.#pump();
    };
    try {
      session.connection.publish(parcel.frame)!.then(
        () => answered(undefined),
        (thrown: unknown) => answered({ thrown }),
      );
    } catch (thrown) {
      queueMicrotask(() => answered({ thrown }));
    }
  }
}
