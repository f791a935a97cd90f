import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@longeron/core';

/**
 * Call it inside a `describe`. Gives a `connect` whose buses close after each test, and keep what `errors$`
 * reports as `errors`. Those with no URL share a memory broker of that test's own.
 */
export function closingBuses() {
  const buses = [];
  let url;
  beforeEach(() => void (url = `memory://${randomUUID()}`));
  afterEach(() => Promise.all(buses.splice(0).map((bus) => bus.close({ timeoutMs: 200 }))));
  return async (options) => {
    const bus = Object.assign(await connect({ url, ...options }), { errors: [] });
    bus.errors$.subscribe((error) => bus.errors.push(error));
    buses.push(bus);
    return bus;
  };
}

/** Listens, and gives the array that the messages join. */
export async function record(bus, topic, options) {
  const messages = [];
  await bus.listen(topic, (_value, message) => void messages.push(message), options);
  return messages;
}

export const valuesOf = (messages) => messages.map(({ value }) => value);

/** Waits for a condition, and fails with its source text. */
export async function until(condition) {
  const deadline = performance.now() + 20_000;
  for (let tries = 0; !condition(); tries++) {
    if (performance.now() > deadline) throw new Error(`never came true: ${condition}`);
    await (tries < 5 ? nextTurn() : sleep(2));
  }
}
