import { startAdapter, type AdapterOptions } from '@longeron/adapter-1553';
import type { Bus } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import type { Monitor, SourceState } from '@longeron/monitor';
import { basename } from 'node:path';
import { fail } from '../shell/exit.js';
import { listening, notice, warn, withoutCredentials } from '../shell/notices.js';
import { warnOfNoMatch } from '../source/no-match.js';

/** Runs the adapter to the source's end, and tells the page how that goes. */
export async function playSource(
  bus: Bus,
  page: Monitor,
  source: string,
  { icd, speed, year, ignoreChecksums, signal }: AdapterOptions,
): Promise<void> {
  const options = { source: endless(source), icd, speed, year, ignoreChecksums, signal, onWarning: warn };
  const adapter = await startAdapter(bus, options);
  const name = source.includes('://') ? withoutCredentials(adapter.source.name) : basename(source);
  const show = (state: SourceState['state']): void => page.showSource({ name, state });
  show('running');
  listening(`on ${page.url}${adapter.source.live ? ` and ${name}` : ''}`);

  try {
    await adapter.done;
  } catch (error) {
    // What was read before a failure is still worth a look.
    if (adapter.stats().transactions === 0) throw error;
    show('failed');
    return fail(messageOf(error));
  }
  if (signal?.aborted) return;
  show('ended');
  const { transactions, decoded, rejected } = adapter.stats();
  if (icd && transactions > 0 && decoded + rejected === 0) warnOfNoMatch();
  notice(`${name} has ended; the page stays up until Ctrl-C`);
}

/** A simulated flight goes on for as long as someone watches, unless it is given a duration. */
function endless(source: string): string {
  if (!/^sim:/i.test(source) || /[:?&]duration=/.test(source)) return source;
  return `${source}${source.includes('=') ? '&' : source.endsWith('?') ? '' : '?'}duration=forever`;
}
