const MAX_DATAGRAM_BYTES = 65_535;
const MAX_UNFINISHED = 64;
/** IP uses an id again after 65,536 datagrams, and pieces that old must not be joined to new ones. */
const MAX_AGE_FRAGMENTS = 4096;

/** One piece of an IP datagram. */
export interface Fragment {
  /** The same for all pieces of one datagram. */
  readonly key: string;
  readonly offset: number;
  readonly isLast: boolean;
  readonly bytes: Uint8Array;
}

interface Unfinished {
  readonly pieces: Map<number, Uint8Array>;
  readonly startedAt: number;
  received: number;
  length: number | undefined;
}

/** Joins IP fragments, as the receiving host would have. Recorders often send datagrams larger than a frame. */
export class IpFragments {
  readonly #unfinished = new Map<string, Unfinished>();
  #count = 0;

  /** Gives the datagram that this piece completes. */
  add({ key, offset, isLast, bytes }: Fragment): Uint8Array | undefined {
    this.#count++;
    for (const [oldest, { startedAt }] of this.#unfinished) {
      if (this.#unfinished.size <= MAX_UNFINISHED && this.#count - startedAt < MAX_AGE_FRAGMENTS) break;
      this.#unfinished.delete(oldest);
    }
    const datagram = this.#unfinished.get(key) ?? {
      pieces: new Map<number, Uint8Array>(),
      startedAt: this.#count,
      received: 0,
      length: undefined,
    };
    if (datagram.pieces.has(offset) || datagram.received + bytes.length > MAX_DATAGRAM_BYTES)
      return undefined;
    this.#unfinished.set(key, datagram);
    datagram.pieces.set(offset, new Uint8Array(bytes));
    datagram.received += bytes.length;
    if (isLast) datagram.length = offset + bytes.length;
    if (datagram.received !== datagram.length) return undefined;

    this.#unfinished.delete(key);
    const whole = new Uint8Array(datagram.length);
    for (let at = 0; at < whole.length;) {
      const piece = datagram.pieces.get(at);
      if (!piece?.length) return undefined;
      whole.set(piece, at);
      at += piece.length;
    }
    return whole;
  }
}
