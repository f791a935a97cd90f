import { LongeronError, type Bus } from '@longeron/core';
import { startMonitor, type Monitor, type MonitorOptions } from '@longeron/monitor';
import type { SourceFlags } from '../commands/source-flags.js';
import { patternArgument } from '../payload/raw-topic.js';
import { UsageError } from '../shell/exit.js';
import { icdFromFlags, type IcdFlags } from '../shell/icd-flags.js';
import { listening } from '../shell/notices.js';
import { stopSignal, untilAborted } from '../shell/stop-signal.js';
import { withBus } from '../shell/with-bus.js';

export interface MonitorFlags
  extends SourceFlags, IcdFlags, Pick<MonitorOptions, 'host' | 'port' | 'token' | 'pattern' | 'maxTopics'> {
  readonly url?: string;
  readonly speed?: number | 'max';
  readonly allowHost?: string[];
}

const PRIVATE_URL = 'memory://monitor';

export async function monitor(source: string | undefined, flags: MonitorFlags): Promise<void> {
  if (source === undefined) return monitorBroker(flags);
  if (flags.url !== undefined) {
    throw new UsageError(
      'give a SOURCE or --url, not both: the monitor never publishes to a broker; longeron feed does',
    );
  }
  const icd = await icdFromFlags(flags);
  const { playSource } = await import('./play-source.js');
  const signal = stopSignal();
  await withBus(PRIVATE_URL, 'monitor', (bus) =>
    withPage(bus, flags, undefined, async (page) => {
      await withBus(PRIVATE_URL, 'feed', async (feed) => {
        await playSource(feed, page, source, { ...flags, icd, signal });
        await untilAborted(signal);
      });
    }),
  );
}

async function monitorBroker(flags: MonitorFlags): Promise<void> {
  if (!flags.url) {
    throw new UsageError(
      'longeron monitor needs a SOURCE, such as sim:, or a broker: give --url, or set LONGERON_URL',
    );
  }
  if ((flags.speed ?? flags.year ?? flags.ignoreChecksums) !== undefined) {
    throw new UsageError('--speed, --year and --ignore-checksums say how to read a SOURCE, so they need one');
  }
  const icd = await icdFromFlags(flags);
  const topics = icd && (await import('../payload/icd-topics.js')).topicsOf(icd).map(({ topic }) => topic);
  const signal = stopSignal();
  await withBus(flags.url, 'monitor', (bus) =>
    withPage(bus, flags, topics, (page) => {
      listening(`on ${page.url}`);
      return untilAborted(signal);
    }),
  );
}

async function withPage(
  bus: Bus,
  { host, port, token, allowHost: allowedHosts, pattern, maxTopics }: MonitorFlags,
  topics: MonitorOptions['topics'],
  work: (page: Monitor) => Promise<void>,
): Promise<void> {
  const options = {
    host,
    port,
    token,
    allowedHosts,
    pattern: pattern && patternArgument(pattern),
    maxTopics,
    topics,
  };
  const page = await startMonitor(bus, options).catch((error: unknown) => {
    // One with a cause, such as a port in use, is no fault of the command line.
    if (!(error instanceof LongeronError) || error.code !== 'INVALID_OPTION' || error.cause) throw error;
    const where = error.message.includes('token') ? '; set LONGERON_MONITOR_TOKEN to it' : '';
    throw new UsageError(error.message + where, { cause: error });
  });
  try {
    await work(page);
  } finally {
    await page.close();
  }
}
