import { viewOf } from './packet.js';

const KEPT_BYTES = 2 ** 21;

/** The unread part of a stream, in one piece. It grows with the bytes that came, never by a length that they claim. */
export class ByteWindow {
  #store = Buffer.alloc(0);
  #discarded = 0;
  /** Ends with the last byte that came. Valid until the next `append`. */
  bytes = this.#store;
  view = viewOf(this.bytes);
  /** The first unread byte in `bytes`. Readers move it on. */
  position = 0;

  get available(): number {
    return this.bytes.length - this.position;
  }

  /** Where `position` is in the stream. */
  get offset(): number {
    return this.#discarded + this.position;
  }

  append(chunk: Uint8Array): void {
    let end = this.bytes.length;
    if (end + chunk.length > this.#store.length) {
      const wanted = 2 * (this.available + chunk.length);
      const suits = this.#store.length >= wanted && this.#store.length <= Math.max(4 * wanted, KEPT_BYTES);
      const store = suits ? this.#store : Buffer.allocUnsafeSlow(Math.ceil(1.25 * wanted));
      end = this.bytes.copy(store, 0, this.position);
      this.#store = store;
      this.#discarded += this.position;
      this.position = 0;
    }
    this.#store.set(chunk, end);
    this.bytes = this.#store.subarray(0, end + chunk.length);
    this.view = viewOf(this.bytes);
  }
}
