import { within } from './deferred.js';
import type { Wiring } from './wiring.js';

/** However the drain went, unsubscribing gets this long: it frees what the broker keeps for the bus. */
const UNSUBSCRIBE_MS = 1000;

/** Resolves when the broker has every publish and subscription made so far. */
export async function flush({ sender, subscriptions, outbox }: Wiring): Promise<void> {
  await sender.settle();
  await subscriptions.settled();
  await outbox.flush();
}

/** Drains a bus within a deadline, then frees everything. `onDrained` runs when no handler is left to publish. */
export async function shutDown(wiring: Wiring, timeoutMs: number, onDrained: () => void): Promise<void> {
  const { link, sender, outbox, subscriptions, listeners, errors } = wiring;
  const deadline = performance.now() + timeoutMs;
  const inTime = (work: Promise<unknown>): Promise<void> =>
    within(Math.max(deadline - performance.now(), 0), work);
  const sendAll = async (): Promise<void> => {
    await sender.settle();
    // Offline with nothing to send, there is no reason to wait for the broker.
    if (link.connected || outbox.buffered > 0) await outbox.flush(() => outbox.buffered === 0);
  };

  wiring.phase = 'draining';
  // Sending first lets the bus's own listeners hear its last messages.
  await inTime(sendAll());
  await inTime(Promise.all([...listeners].map((listener) => listener.drain())));
  onDrained();
  wiring.phase = 'closed';
  await inTime(sendAll());

  await within(UNSUBSCRIBE_MS, Promise.all([...listeners].map((listener) => listener.close())));
  listeners.clear();
  subscriptions.close();
  outbox.close();
  await link.close();
  errors.close();
}
