import type { Tally } from './tally.js';
import type { Datagram } from './udp-header.js';

/** How many datagrams may wait for one that is missing. */
const MAX_HELD = 256;
/** How many datagrams back a repeat is recognised. */
const HISTORY = 4096;
/** A longer run of datagrams from the past is a sender that has started again. */
const MAX_LATE_RUN = 8;
/** A longer jump says nothing about how many were lost. */
const MAX_COUNTED_LOSS = 2 ** 20;

/** A datagram in its turn. */
export interface Sequenced {
  readonly datagram: Datagram;
  /** `after-gap`: what came before it is missing. `late`: it had been given up for lost. */
  readonly place: 'next' | 'after-gap' | 'late';
}

/** Tells a repeat from another datagram that has the same number. */
function fingerprintOf({ sequence, payload }: Datagram): number {
  let hash = payload.length;
  const step = 1 + (payload.length >> 5);
  for (let at = 0; at < payload.length; at += at < 32 ? 1 : step)
    hash = (Math.imul(hash, 31) + payload[at]!) | 0;
  return sequence * 2 ** 20 + ((hash ^ (hash >>> 20)) & 0xfffff);
}

/** Puts one sender's datagrams back in order, drops repeats, and counts what is lost. */
export class UdpSequencer {
  /** Unknown until the first release, since the first to arrive may not be the first that was sent. */
  #next: number | undefined;
  readonly #held = new Map<number, Datagram>();
  #highest: number | undefined;
  readonly #seen = new Float64Array(HISTORY).fill(-1);
  #givenUp = 0;
  #lateRun = 0;

  constructor(
    private readonly counts: NonNullable<Tally['datagrams']>,
    private readonly range: number,
  ) {}

  /** The number of the datagram that has waited longest. */
  get oldestHeld(): number | undefined {
    return this.#held.keys().next().value;
  }

  *push(datagram: Datagram): Generator<Sequenced> {
    const { sequence } = datagram;
    const fingerprint = fingerprintOf(datagram);
    if (this.#seen[sequence % HISTORY] === fingerprint) {
      this.counts.repeated++;
      return;
    }
    const reused = Math.floor(this.#seen[sequence % HISTORY]! / 2 ** 20) === sequence;
    this.#seen[sequence % HISTORY] = fingerprint;

    const behind = this.#next === undefined ? 0 : this.#distance(sequence, this.#next);
    if (behind > 0 && behind < HISTORY && !reused && this.#givenUp > 0 && ++this.#lateRun <= MAX_LATE_RUN) {
      this.#givenUp--;
      this.counts.lost--;
      this.counts.reordered++;
      yield { datagram, place: 'late' };
      return;
    }
    this.#lateRun = 0;
    if (behind > 0 || this.#held.has(sequence)) {
      yield* this.flush();
      this.#next = this.#highest = undefined;
    }

    if (this.#highest !== undefined && this.#distance(this.#highest, sequence) < 0) this.counts.reordered++;
    else this.#highest = sequence;
    this.#held.set(sequence, datagram);
    yield* this.#release('next');
    if (this.#held.size > MAX_HELD) yield* this.#skipGap();
  }

  /** Stops waiting for whatever is missing before this datagram. */
  *releaseUpTo(sequence: number): Generator<Sequenced> {
    while (this.#held.has(sequence)) yield* this.#skipGap();
  }

  *flush(): Generator<Sequenced> {
    while (this.#held.size > 0) yield* this.#skipGap();
  }

  forgetHistory(): void {
    this.#seen.fill(-1);
    this.#givenUp = 0;
  }

  *#skipGap(): Generator<Sequenced> {
    const origin = this.#next ?? this.oldestHeld!;
    let nearest = Infinity;
    for (const sequence of this.#held.keys()) nearest = Math.min(nearest, this.#distance(origin, sequence));
    if (this.#next !== undefined) {
      const lost = nearest > MAX_COUNTED_LOSS ? 1 : nearest;
      this.counts.lost += lost;
      this.#givenUp += lost;
    }
    this.#next = (origin + nearest + this.range) % this.range;
    yield* this.#release('after-gap');
  }

  *#release(place: Sequenced['place']): Generator<Sequenced> {
    while (this.#next !== undefined && this.#held.has(this.#next)) {
      const datagram = this.#held.get(this.#next)!;
      this.#held.delete(this.#next);
      this.#next = (this.#next + 1) % this.range;
      yield { datagram, place };
      place = 'next';
    }
  }

  /** How far `to` is ahead of `from`, the short way round. */
  #distance(from: number, to: number): number {
    return ((to - from + 1.5 * this.range) % this.range) - this.range / 2;
  }
}
