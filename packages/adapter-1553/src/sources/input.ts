import type { Packet } from '../chapter10/packet.js';
import type { Tally } from '../chapter10/tally.js';

/** What a source gives its input to work with. */
export interface InputContext {
  readonly tally: Tally;
  readonly ignoreChecksums: boolean;
  /** Aborted when the source is closed. The input then gives what it holds, and ends. */
  readonly signal: AbortSignal;
  readonly warn: (message: string) => void;
}

/** Somewhere that Chapter 10 packets come from. */
export interface Input {
  readonly name: string;
  /** A file is all there already. A stream may pause at any point, and a network also sets the pace. */
  readonly kind: 'file' | 'stream' | 'network';
  /** A run of packets for each chunk that arrives. Take all of one run before asking for the next. */
  readonly packets: AsyncGenerator<Iterable<Packet>>;
  /** What the input seems to be, when it has turned out to hold no packets. */
  explainEmptiness?(): string | undefined;
  close(): void | Promise<void>;
}
