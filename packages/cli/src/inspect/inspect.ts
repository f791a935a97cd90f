import { ChannelTraffic, MAX_CHANNELS } from '@longeron/adapter-1553/internal';
import { LongeronError } from '@longeron/core';
import type { SourceFlags } from '../commands/source-flags.js';
import { harmless, warn } from '../shell/notices.js';
import { openOutput } from '../shell/output.js';
import { stopSignal } from '../shell/stop-signal.js';
import { forEachTransaction, openFromFlags } from '../source/read-source.js';
import { reportOf } from './report.js';
import { summarize } from './summary.js';

export interface InspectFlags extends SourceFlags {
  readonly format?: 'table' | 'json';
  readonly count?: number;
}

export async function inspect(spec: string, flags: InspectFlags): Promise<void> {
  const output = openOutput();
  const source = await openFromFlags(spec, flags, stopSignal(output.closed));
  const channels = new Map<number, ChannelTraffic>();
  const trafficOf = (id: number): ChannelTraffic | undefined => {
    if (!channels.has(id) && channels.size < MAX_CHANNELS) channels.set(id, new ChannelTraffic());
    return channels.get(id);
  };

  try {
    await forEachTransaction(source, flags.count, (transaction) =>
      trafficOf(transaction.channel)?.add(transaction),
    );
  } catch (error) {
    // What such a recording does hold is just what this command is for.
    if (!(error instanceof LongeronError && error.code === 'NO_1553_DATA')) throw error;
    warn(error.message);
  }
  for (const id of source.channels.keys()) trafficOf(id);
  if (source.channels.size > MAX_CHANNELS)
    warn(`only ${MAX_CHANNELS} of ${source.channels.size} channels are shown`);

  const summary = summarize(source, channels);
  await output.write(`${flags.format === 'json' ? harmless(JSON.stringify(summary)) : reportOf(summary)}\n`);
  await output.flush();
}
