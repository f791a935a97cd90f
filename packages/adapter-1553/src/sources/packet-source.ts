import { Chapter10Reader } from '../chapter10/reader.js';
import { Tally } from '../chapter10/tally.js';
import type { Transaction } from '../protocol/transaction.js';
import { GAVE_UP, until } from '../until.js';
import type { Input, InputContext } from './input.js';
import { explainNo1553, isForeign, LossReporter } from './losses.js';
import { warningHandlerOf, type SourceOptions } from './source-options.js';
import type { Source } from './source.js';

/** Recorders send a time packet every second, so this allows for one or two being lost. */
const MAX_TIME_WAIT_MS = 3000;
const IDLE_CHECK_MS = 500;

/** Makes a source of any input of Chapter 10 packets. */
export async function openPacketSource(
  openInput: (context: InputContext) => Input | Promise<Input>,
  options: SourceOptions,
): Promise<Source> {
  const tally = new Tally();
  const closed = new AbortController();
  const onWarning = warningHandlerOf(options);
  const warn = (message: string): void => onWarning(`${input.name}: ${message}`);
  const ignoreChecksums = options.ignoreChecksums ?? false;
  const input: Input = await openInput({ tally, ignoreChecksums, signal: closed.signal, warn });
  const reader = new Chapter10Reader(tally, options.year, warn);

  let closing: Promise<void> | undefined;
  const onAbort = (): void => void close();
  function close(): Promise<void> {
    options.signal?.removeEventListener('abort', onAbort);
    closed.abort();
    return (closing ??= Promise.resolve(input.close()));
  }
  options.signal?.addEventListener('abort', onAbort);
  if (options.signal?.aborted) await close();

  async function* readInput(losses: LossReporter): AsyncGenerator<Transaction[]> {
    let waitingSinceMs: number | undefined;
    let next = input.packets.next();
    for (;;) {
      // An input that has gone quiet must not keep messages, or the news of a loss, waiting.
      const result = input.kind === 'file' ? await next : await until(next, undefined, IDLE_CHECK_MS);
      if (result !== GAVE_UP) {
        if (result.done) return;
        yield* reader.read(result.value);
      }
      if (reader.waitsForTime && input.kind !== 'file') {
        waitingSinceMs ??= performance.now();
        if (performance.now() - waitingSinceMs > MAX_TIME_WAIT_MS) yield* reader.stopWaiting();
      }
      losses.reportIfDue();
      if (result !== GAVE_UP) next = input.packets.next();
    }
  }

  async function* transactions(): AsyncGenerator<Transaction[]> {
    const losses = new LossReporter(tally, warn);
    try {
      try {
        yield* readInput(losses);
      } catch (error) {
        // What was read before the input failed is still good.
        yield* reader.stopWaiting();
        throw error;
      }
      yield* reader.stopWaiting();
      const problem = explainNo1553(input.name, tally, input.explainEmptiness?.());
      if (problem && !closed.signal.aborted) throw problem;
    } finally {
      await close();
      input.packets.return(undefined).catch(() => {});
      if (!isForeign(tally)) losses.report();
    }
  }

  const iterator = transactions();
  return {
    name: input.name,
    live: input.kind === 'network',
    get channels() {
      return reader.channels;
    },
    stats: () => structuredClone(tally),
    close,
    [Symbol.asyncIterator]: () => iterator,
  };
}
