import { setImmediate as nextTurn } from 'node:timers/promises';
import { TICKS_PER_SECOND } from '../protocol/time.js';
import { warningHandlerOf, type SourceOptions } from '../sources/source-options.js';
import type { Source } from '../sources/source.js';
import { sourceSettings } from './settings.js';
import { simulate } from './simulation.js';

const STEP_TICKS = TICKS_PER_SECOND / 10;

/** Opens `sim:`. Like a recording, it runs as fast as it is read, and the same query gives the same traffic. */
export function simulatorSource(spec: string, options: SourceOptions = {}): Source {
  const { signal } = options;
  const settings = sourceSettings(spec);
  const simulation = simulate(options.icd, settings, settings.start, warningHandlerOf(options));
  const end = Math.round(settings.duration * TICKS_PER_SECOND);
  let closed = false;

  return {
    name: spec,
    live: false,
    channels: simulation.names,
    icd: simulation.icd,
    async *[Symbol.asyncIterator]() {
      for (let now = 0; now < end && !closed && !signal?.aborted; now += STEP_TICKS) {
        const transactions = simulation.advance(Math.min(now + STEP_TICKS, end));
        if (transactions.length > 0) yield transactions;
        // Nothing here waits for input, so signals and sockets would otherwise never get a turn.
        await nextTurn();
      }
    },
    close() {
      closed = true;
      return Promise.resolve();
    },
  };
}
