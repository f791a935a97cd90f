import { openSource, type Source } from '@longeron/adapter-1553';
import { pause, recordSimulation } from '@longeron/adapter-1553/internal';
import { LongeronError } from '@longeron/core';
import { UsageError } from '../shell/exit.js';
import { icdFromFlags, type IcdFlags } from '../shell/icd-flags.js';
import { notice, warn } from '../shell/notices.js';
import { stopSignal } from '../shell/stop-signal.js';
import { fileTarget, standardOutputTarget, udpTarget } from './targets.js';

export interface SimulateFlags extends IcdFlags {
  readonly out: string;
  readonly duration?: string;
  readonly seed?: string;
  readonly set?: [string, string][];
  readonly speed?: number | 'max';
  readonly udpFormat?: '1' | '3';
  readonly force?: boolean;
}

export async function simulate(flags: SimulateFlags): Promise<void> {
  const { out } = flags;
  const overUdp = /^udp:/i.test(out);
  if (!overUdp && /^\w{2,}:\/\//.test(out)) throw new UsageError('--out takes a file, - or udp://HOST:PORT');
  if (!overUdp && flags.udpFormat) throw new UsageError('--udp-format needs --out udp://HOST:PORT');
  const speed = flags.speed ?? (overUdp ? 1 : 'max');
  const signal = stopSignal();

  // All that can be wrong with the flags shows before a file is made or overwritten.
  const source = await sourceOf(flags, overUdp, signal);
  const steps = recordSimulation(source, { repeatSetup: overUdp });
  const target = overUdp
    ? await udpTarget(out, flags.udpFormat === '3' ? 3 : 1)
    : await (out === '-' ? standardOutputTarget() : fileTarget(out, flags.force));

  const startedMs = performance.now();
  let transactions = 0;
  try {
    if (overUdp) notice(`sending to ${out}`);
    for await (const { packets, count, elapsedMs } of steps) {
      const earlyMs = speed === 'max' ? 0 : startedMs + elapsedMs / speed - performance.now();
      if (earlyMs > 0) await pause(earlyMs, signal);
      if (!(await target.write(packets))) return;
      transactions += count;
    }
  } finally {
    await target.close();
  }
  const channels = [...source.channels.keys()];
  const where = `${channels.length > 1 ? 'channels' : 'channel'} ${channels.join(', ')}`;
  notice(`${overUdp ? 'sent' : 'wrote'} ${transactions} transactions on ${where}`);
}

async function sourceOf(flags: SimulateFlags, endless: boolean, signal: AbortSignal): Promise<Source> {
  const query = new URLSearchParams(flags.set);
  if (flags.seed !== undefined) query.append('seed', flags.seed);
  if (flags.duration !== undefined) query.append('duration', flags.duration);
  if (endless && !query.has('duration')) query.set('duration', 'forever');
  const icd = await icdFromFlags(flags);
  try {
    return await openSource(`sim:?${query.toString()}`, { icd, signal, onWarning: warn });
  } catch (error) {
    throw error instanceof LongeronError && error.code === 'INVALID_OPTION'
      ? new UsageError(error.message)
      : error;
  }
}
