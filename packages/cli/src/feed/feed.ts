import { startAdapter, type AdapterStats } from '@longeron/adapter-1553';
import type { SourceFlags } from '../commands/source-flags.js';
import { UsageError } from '../shell/exit.js';
import { requireUrl } from '../shell/flags.js';
import { icdFromFlags, type IcdFlags } from '../shell/icd-flags.js';
import { listening, notice, warn } from '../shell/notices.js';
import { stopSignal } from '../shell/stop-signal.js';
import { withBus } from '../shell/with-bus.js';
import { counted, showSourceProgress } from '../source/read-source.js';
import { warnOfNoMatch } from '../source/no-match.js';

export interface FeedFlags extends SourceFlags, IcdFlags {
  readonly url?: string;
  readonly speed?: number | 'max';
  readonly batch?: boolean;
  readonly atLeastOnce?: boolean;
  readonly raw: boolean;
}

function summarize({ transactions, decoded, rejected, unmatched }: AdapterStats, hasIcd: boolean): string {
  const fed = `fed ${counted(transactions, 'transaction')}`;
  if (!hasIcd) return fed;
  const [matches, misses] = [counted(decoded, 'message'), unmatched.toLocaleString('en-US')];
  return `${fed}: ${matches} decoded, ${rejected.toLocaleString('en-US')} rejected, ${misses} unmatched`;
}

export async function feed(source: string, flags: FeedFlags): Promise<void> {
  const { speed, batch, raw, year, ignoreChecksums } = flags;
  const url = requireUrl(flags.url, 'feed');
  if (!raw && flags.icd === undefined && !source.startsWith('sim:')) {
    throw new UsageError('with --no-raw and no --icd there is no traffic to publish');
  }
  const icd = await icdFromFlags(flags);
  const delivery = flags.atLeastOnce ? 'at-least-once' : undefined;
  const signal = stopSignal();

  await withBus(url, 'feed', async (bus) => {
    const options = { source, icd, speed, batch, delivery, raw, year, ignoreChecksums, signal } as const;
    const adapter = await startAdapter(bus, { ...options, onWarning: warn });
    if (adapter.source.live) listening(`on ${adapter.source.name}`);
    await adapter.done.finally(showSourceProgress(adapter.source, () => adapter.stats().transactions));
    const stats = adapter.stats();
    notice(summarize(stats, (icd ?? adapter.source.icd) !== undefined));
    if (icd && stats.transactions > 0 && stats.decoded + stats.rejected === 0) warnOfNoMatch();
  });
}
