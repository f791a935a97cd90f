import { openSource, type Icd, type Source, type Transaction } from '@longeron/adapter-1553';
import type { SourceFlags } from '../commands/source-flags.js';
import { listening, warn } from '../shell/notices.js';
import { showProgress } from '../shell/progress.js';

/** A count as people read it, such as `1,024 transactions`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Opens a command's SOURCE, and says so once a socket is ready. */
export async function openFromFlags(
  spec: string,
  { year, ignoreChecksums }: SourceFlags,
  signal: AbortSignal | undefined,
  icd?: Icd,
): Promise<Source> {
  const source = await openSource(spec, { year, ignoreChecksums, icd, signal, onWarning: warn });
  if (source.live) listening(`on ${source.name}`);
  return source;
}

/** Shows how far a source has been read, until the function that it gives is called. */
export function showSourceProgress(source: Pick<Source, 'stats'>, transactions: () => number): () => void {
  return showProgress(() => {
    const { bytes, totalBytes } = source.stats?.() ?? {};
    const share = totalBytes ? `${Math.floor((100 * bytes!) / totalBytes)}%  ` : '';
    const size = bytes === undefined ? '' : `${(bytes / 1e6).toFixed(1)} MB  `;
    return `${share}${size}${counted(transactions(), 'transaction')}`;
  });
}

/** Takes each transaction of a source, up to a count, and shows progress meanwhile. */
export async function forEachTransaction(
  source: Source,
  count: number | undefined,
  take: (transaction: Transaction) => void,
): Promise<void> {
  let taken = 0;
  const stopProgress = showSourceProgress(source, () => taken);
  try {
    for await (const transactions of source) {
      for (const transaction of transactions) {
        take(transaction);
        if (++taken === count) return;
      }
    }
  } finally {
    stopProgress();
  }
}
