import type { Bounds } from '../bus/bounds.js';
import type { Backlog, Parcel } from './backlog.js';

/** While the link is up, at-least-once publishes wait past the buffer's bounds. This stops a caller who never awaits. */
const WAITING_BOUNDS = { maxMessages: 1_000_000, maxBytes: 2 ** 30 };

/** Holds a backlog to its bounds. */
export class Admission {
  constructor(
    private readonly backlog: Backlog,
    private readonly bounds: Bounds,
    private readonly onDrop: (parcel: Parcel) => void,
  ) {}

  get isHalfFull(): boolean {
    const { backlog, bounds } = this;
    return 2 * backlog.messages >= bounds.maxMessages || 2 * backlog.bytes >= bounds.maxBytes;
  }

  /** Whether the parcel may join, if need be in the place of older ones. */
  admits(parcel: Parcel, isConnected: boolean): boolean {
    const { backlog, bounds } = this;
    const { frame, messages } = parcel;
    if (this.#fits(parcel, bounds)) return true;
    if (isConnected && (backlog.isEmpty || (frame.atLeastOnce && this.#fits(parcel, WAITING_BOUNDS))))
      return true;
    if (bounds.drop === 'newest' || messages === 0 || frame.payload.length > bounds.maxBytes) return false;
    for (let oldest; !this.#fits(parcel, bounds) && (oldest = backlog.shiftDroppable());) this.onDrop(oldest);
    return this.#fits(parcel, bounds);
  }

  #fits({ messages, frame }: Parcel, { maxMessages, maxBytes }: typeof WAITING_BOUNDS): boolean {
    return (
      this.backlog.messages + messages <= maxMessages && this.backlog.bytes + frame.payload.length <= maxBytes
    );
  }
}
