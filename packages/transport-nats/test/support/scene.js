import { connect } from '@longeron/core';
import { expect } from 'chai';
import { connect as connectBare } from 'nats';
import { setTimeout as sleep } from 'node:timers/promises';
import { startNats } from '../../../../test/support/brokers.js';
import { startProxy } from '../../../../test/support/proxy.js';

/** Servers, buses and plain clients that end with each test of the enclosing `describe`. */
export function useScene() {
  const ends = [];
  const own = (thing, end) => (ends.push(end), thing);
  afterEach(async () => {
    for (const end of ends.splice(0).reverse()) await end();
  });

  return {
    own,
    async server(options) {
      const server = await startNats(options);
      return own(server, () => server.dispose());
    },
    async proxy(server) {
      const proxy = await startProxy(server);
      return own(proxy, () => proxy.dispose());
    },
    /** A bus whose `errors` collect what nobody awaits. */
    async bus(url, options) {
      const bus = await connect({ ...(typeof url === 'string' ? { url } : url), ...options });
      const errors = [];
      bus.errors$.subscribe((error) => errors.push(error));
      return own({ bus, errors }, () => bus.close({ timeoutMs: 200 }));
    },
    async bare(server, options) {
      const client = await connectBare({ servers: `127.0.0.1:${server.port}`, ...options });
      const manager = await client.jetstreamManager({ checkAPI: false });
      return own({ client, manager }, () => client.close());
    },
  };
}

/** Waits for a state that announces itself by no event. */
export async function until(holds, timeoutMs = 25_000) {
  const deadline = Date.now() + timeoutMs;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`never came true: ${holds}`);
    await sleep(10);
  }
}

/** Listens, and resolves to the growing list of messages. */
export async function collect(bus, topic, options) {
  const messages = [];
  await bus.listen(topic, (_value, message) => void messages.push(message), options);
  return messages;
}

export const valuesOf = (messages) => messages.map(({ value }) => value);

export const numbers = (count, from = 0) => Array.from({ length: count }, (_, index) => String(from + index));

/** The error with which a call fails, at once or later. */
export async function failureOf(call) {
  try {
    await call();
  } catch (error) {
    return error;
  }
  expect.fail('the call succeeded');
}
