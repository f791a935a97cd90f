import { connect, type Bus } from '@longeron/core';
import { fail } from './exit.js';
import { watchBus } from './watch-bus.js';
import { notice, warn } from './notices.js';

/**
 * Connects, runs a command's work, then drains and closes. Meanwhile it shows the bus's errors and changes of
 * state. If messages were lost, it says how many, and the command ends with status 1.
 */
export async function withBus<T>(url: string, command: string, work: (bus: Bus) => Promise<T>): Promise<T> {
  const bus = await connect({ url, name: `longeron ${command}` });
  watchBus(bus, { info: notice, warn });
  try {
    return await work(bus);
  } finally {
    await bus.close();
    const { dropped, failed, unconfirmed } = bus.stats();
    const losses = Object.entries({ dropped, failed, 'unconfirmed when the connection broke': unconfirmed })
      .filter(([, count]) => count > 0)
      .map(([kind, count]) => `${count} ${kind}`);
    if (losses.length > 0) fail(`not every message got through: ${losses.join(', ')}`);
  }
}
