import { connect, type Bus, type Stats } from '@longeron/core';
import { fail } from './exit.js';
import { watchBus } from './watch-bus.js';
import { notice, warn } from './notices.js';

/**
 * Connects, runs a command's work, then drains and closes. Meanwhile it shows the bus's errors and changes of
 * state. If messages were lost, it says how many, and the command ends with status 1. Work that has all
 * the messages it wants calls `endTally`, after which nothing counts as lost.
 */
export async function withBus<T>(
  url: string,
  command: string,
  work: (bus: Bus, endTally: () => void) => Promise<T>,
): Promise<T> {
  const bus = await connect({ url, name: `longeron ${command}` });
  watchBus(bus, { info: notice, warn });
  let tally: Stats | undefined;
  try {
    return await work(bus, () => (tally ??= bus.stats()));
  } finally {
    await bus.close();
    const losses = describeLosses(tally ?? bus.stats());
    if (losses) fail(losses);
  }
}

/** Says how many messages a bus has lost, if any. */
export function describeLosses({ dropped, failed, unconfirmed }: Stats): string | undefined {
  const losses = Object.entries({ dropped, failed, 'unconfirmed when the connection broke': unconfirmed })
    .filter(([, count]) => count > 0)
    .map(([kind, count]) => `${count} ${kind}`);
  return losses.length > 0 ? `not every message got through: ${losses.join(', ')}` : undefined;
}
