import Denque from 'denque';
import type { Counter } from '../bus/counters.js';
import type { Deferred } from '../bus/deferred.js';
import type { Frame } from '../transport/frame.js';

/** A frame that the bus is still answerable for. */
export interface Parcel {
  readonly frame: Frame;
  /** How many messages it carries: many in a batch, none if it is the bus's own. */
  readonly messages: number;
  readonly pattern: string;
  readonly counter: Counter;
  readonly isWanted: (() => boolean) | undefined;
  /** Its place in the order of publishing. */
  readonly sequence: number;
  /** Present while a caller waits for it. */
  outcome: Deferred | undefined;
}

/** Parcels in the order of publishing, of which the oldest at-most-once one can be taken out at no cost. */
export class Backlog {
  messages = 0;
  bytes = 0;
  readonly #droppable = new Denque<Parcel>();
  readonly #kept = new Denque<Parcel>();

  get isEmpty(): boolean {
    return this.#droppable.isEmpty() && this.#kept.isEmpty();
  }

  get first(): Parcel | undefined {
    const [droppable, kept] = [this.#droppable.peekFront(), this.#kept.peekFront()];
    return !kept || (droppable && droppable.sequence < kept.sequence) ? droppable : kept;
  }

  push(parcel: Parcel): void {
    this.#laneOf(parcel).push(parcel);
    this.#count(parcel, 1);
  }

  /** Puts back a parcel that is older than all others here. */
  unshift(parcel: Parcel): void {
    this.#laneOf(parcel).unshift(parcel);
    this.#count(parcel, 1);
  }

  shift(): Parcel | undefined {
    const { first } = this;
    return first && this.#count(this.#laneOf(first).shift()!, -1);
  }

  *takeAll(): Iterable<Parcel> {
    while (!this.isEmpty) yield this.shift()!;
  }

  shiftDroppable(): Parcel | undefined {
    const parcel = this.#droppable.shift();
    return parcel && this.#count(parcel, -1);
  }

  #laneOf(parcel: Parcel): Denque<Parcel> {
    return parcel.frame.atLeastOnce ? this.#kept : this.#droppable;
  }

  #count(parcel: Parcel, sign: 1 | -1): Parcel {
    this.messages += sign * Math.max(parcel.messages, 1);
    this.bytes += sign * parcel.frame.payload.length;
    return parcel;
  }
}
