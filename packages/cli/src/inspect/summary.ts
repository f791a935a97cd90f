import type { ErrorCounts, Source, SourceStats, SubaddressHealth } from '@longeron/adapter-1553';
import { contentsOf, millisecondsOf, type ChannelTraffic } from '@longeron/adapter-1553/internal';

/** What `inspect --format json` prints. Rates are over each channel's own span of time. */
export interface Summary extends Partial<Omit<SourceStats, 'packets' | 'totalBytes'>>, Span {
  readonly source: string;
  /** By what they carry. */
  readonly packets?: Readonly<Record<string, number>>;
  readonly channels: readonly ChannelSummary[];
}

interface Span {
  readonly start?: string;
  readonly end?: string;
  readonly durationSeconds: number;
  readonly count: number;
}

export interface ChannelSummary extends Span {
  readonly channel: number;
  readonly names: readonly string[];
  readonly rateHz: number;
  readonly busLoadPercent: number;
  readonly errors: ErrorCounts;
  readonly silentTerminals: readonly number[];
  readonly subaddresses: readonly SubaddressHealth[];
}

function spanOf(channels: readonly ChannelTraffic[]): Span {
  const times = channels
    .flatMap(({ firstTime, lastTime }) => (firstTime && lastTime ? [firstTime, lastTime] : []))
    .sort();
  const [start, end] = [times[0], times.at(-1)];
  const durationMs = start && end ? millisecondsOf(end) - millisecondsOf(start) : 0;
  const count = channels.reduce((sum, { total }) => sum + total.count, 0);
  return { start, end, durationSeconds: Math.round(durationMs * 1000) / 1e6, count };
}

function summarizeChannel(
  channel: number,
  names: readonly string[],
  traffic: ChannelTraffic,
): ChannelSummary {
  const span = spanOf([traffic]);
  const durationMs = span.durationSeconds * 1000;
  return {
    channel,
    names,
    ...span,
    rateHz: traffic.total.takeRateHz(durationMs),
    busLoadPercent: traffic.takeLoadPercent(durationMs),
    errors: traffic.total.errors,
    silentTerminals: traffic.takeSilentTerminals(),
    subaddresses: traffic.subaddresses().map(({ counter, ...address }) => ({
      ...address,
      count: counter.count,
      rateHz: counter.takeRateHz(durationMs),
      errors: counter.errors,
    })),
  };
}

export function summarize(source: Source, channels: ReadonlyMap<number, ChannelTraffic>): Summary {
  const stats = source.stats?.();
  return {
    source: source.name,
    ...spanOf([...channels.values()]),
    ...(stats && { ...stats, totalBytes: undefined, packets: Object.fromEntries(contentsOf(stats)) }),
    channels: [...channels]
      .sort(([a], [b]) => a - b)
      .map(([id, traffic]) => summarizeChannel(id, source.channels.get(id) ?? [], traffic)),
  };
}
