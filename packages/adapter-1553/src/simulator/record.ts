import { Chapter10Writer } from '../chapter10/writer.js';
import { millisecondsOf } from '../protocol/time.js';
import type { Source } from '../sources/source.js';
import { responseTicks } from './timing.js';

/** About a tenth of a second of a recording. */
export interface RecordedStep {
  readonly packets: readonly Uint8Array[];
  /** How many transactions they hold. */
  readonly count: number;
  /** From the recording's first transaction to this step's last. */
  readonly elapsedMs: number;
}

/** Records `sim:` as Chapter 10. It is whole after every step. Channels that cannot be recorded throw at once. */
export function recordSimulation(source: Source, { repeatSetup = false } = {}): AsyncIterable<RecordedStep> {
  const channels = [...source.channels].map(([id, [name = '']]) => ({ id, name }));
  const writer = new Chapter10Writer({ channels, responseTicks, repeatSetup });
  return {
    async *[Symbol.asyncIterator]() {
      let firstMs: number | undefined;
      for await (const transactions of source) {
        firstMs ??= millisecondsOf(transactions[0]!.time);
        yield {
          packets: [...writer.write(transactions), ...writer.flush()],
          count: transactions.length,
          elapsedMs: millisecondsOf(transactions.at(-1)!.time) - firstMs,
        };
      }
    },
  };
}
