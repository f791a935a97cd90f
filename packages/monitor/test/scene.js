import { connect, protobuf, topic } from '@longeron/core';
import { startMonitor } from '@longeron/monitor';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

export const TOKEN = 'a-token-for-the-tests';

export const ENGINE_SCHEMA = {
  encoding: 'protobuf',
  type: 'Engine',
  description: 'One engine',
  rateHz: 10,
  messages: {
    Engine: [
      {
        name: 'temperature',
        number: 1,
        type: 'double',
        unit: '°C',
        limits: { warning: { min: 0, max: 800 }, alarm: { max: 900 } },
      },
      { name: 'mode', number: 2, type: 'uint32', labels: { 0: 'off', 1: 'idle', 2: 'run' } },
      { name: 'turns', number: 3, type: 'uint64' },
    ],
  },
};
export const engine = topic('engines/{side}', protobuf(ENGINE_SCHEMA));
export const leftEngine = engine.with({ side: 'left' });
export const reading = (temperature) => ({ temperature, mode: 'run', turns: 2n ** 63n + 1n });

const endings = [];

/** Ends all that a test has started, last first. For `afterEach`. */
export async function endScene() {
  for (const end of endings.splice(0).reverse()) await end();
}

export function endWithScene(end) {
  endings.push(end);
}

export async function openBus(url, name, options) {
  const bus = await connect({ url, name, ...options });
  endWithScene(() => bus.close({ timeoutMs: 200 }));
  return bus;
}

/** A monitor on a bus of its own, and a second bus to publish on. */
export async function startScene(options = {}, url = `memory://${randomUUID()}`) {
  const bus = await openBus(url, 'watcher');
  const publisher = await openBus(url, 'test rig');
  const monitor = await startMonitor(bus, { port: 0, ...options });
  endWithScene(() => monitor.close());
  return { url, bus, publisher, monitor, ask: askerOf(monitor.url) };
}

/** Asks as the page does, again and again until the answer passes the test. */
export function askerOf(url) {
  return async (path, query = {}, passes = Boolean) => {
    const deadline = Date.now() + 20_000;
    for (;;) {
      const response = await fetch(`${url}api/${path}?${new URLSearchParams(query)}`);
      if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
      const answer = await response.json();
      if (answer !== null && passes(answer)) return answer;
      if (Date.now() > deadline) throw new Error(`${path} stays at ${JSON.stringify(answer).slice(0, 2000)}`);
      await sleep(10);
    }
  };
}
