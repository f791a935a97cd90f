import type { Parcel } from './backlog.js';

const MAX_PARCELS = 1000;
const MAX_BYTES = 8 * 2 ** 20;

/** The at-least-once parcels that the broker has yet to answer for, in the order in which they left. */
export class Unacknowledged {
  messages = 0;
  #bytes = 0;
  readonly #parcels = new Set<Parcel>();

  get hasRoom(): boolean {
    return this.#parcels.size < MAX_PARCELS && this.#bytes < MAX_BYTES;
  }

  get first(): Parcel | undefined {
    return this.#parcels.values().next().value;
  }

  add(parcel: Parcel): void {
    this.#parcels.add(parcel);
    this.messages += parcel.messages;
    this.#bytes += parcel.frame.payload.length;
  }

  /** Whether it was here. */
  delete(parcel: Parcel): boolean {
    if (!this.#parcels.delete(parcel)) return false;
    this.messages -= parcel.messages;
    this.#bytes -= parcel.frame.payload.length;
    return true;
  }

  takeAll(): Parcel[] {
    const parcels = [...this.#parcels];
    this.#parcels.clear();
    this.messages = this.#bytes = 0;
    return parcels;
  }
}
