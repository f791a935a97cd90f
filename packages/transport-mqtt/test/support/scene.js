import { mqtt } from '@longeron/transport-mqtt';
import { connectAsync } from 'mqtt';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { startMosquitto } from '../../../../test/support/brokers.js';
import { startProxy } from '../../../../test/support/proxy.js';

/** An array that can be waited for. */
export function collector() {
  const items = [];
  const watchers = new Set();
  return {
    items,
    push(item) {
      items.push(item);
      for (const watcher of watchers) watcher();
    },
    /** Resolves to the items once there are that many, or once they satisfy the function. */
    until(condition) {
      const holds = typeof condition === 'number' ? () => items.length >= condition : condition;
      return new Promise((resolve) => {
        const watcher = () => holds(items) && resolve(items);
        watchers.add(watcher);
        watcher();
      });
    },
  };
}

export const textOf = ({ payload }) => Buffer.from(payload).toString();
export const numbers = (from, to) => Array.from({ length: to - from }, (_, index) => String(from + index));

/** Resolves to what the function throws or rejects with. */
export async function failureOf(action) {
  try {
    await action();
  } catch (error) {
    return error;
  }
  throw new Error('expected a failure');
}

/** Brokers, proxies and connections that are disposed of after each test of the calling `describe`. */
export function useScene() {
  const disposers = [];
  const keep = (thing, dispose = () => thing.dispose()) => (disposers.push(dispose), thing);
  afterEach(async () => {
    while (disposers.length > 0) await disposers.pop()();
  });

  return {
    keep,
    broker: async (options) => keep(await startMosquitto(options)),
    proxy: async (broker) => keep(await startProxy(broker)),

    /** A loopback server that hands each socket to the function. Resolves to its URL. */
    async server(onSocket) {
      const server = createServer((socket) => {
        keep(socket, () => socket.destroy()).on('error', () => {});
        onSocket(socket);
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      keep(server, () => void server.close());
      return `mqtt://127.0.0.1:${server.address().port}`;
    },

    /** A client of the `mqtt` package that knows nothing of Longeron, with the `packets` that it receives. */
    async plainClient(url, options) {
      const client = await connectAsync(url, { protocolVersion: 5, reconnectPeriod: 0, ...options });
      client.packets = collector();
      client.on('message', (_topic, _payload, packet) => client.packets.push(packet));
      return keep(client, () => client.endAsync(true));
    },

    /** One connection of a transport (or of a new one for this URL or these options), driven as core would. */
    async connect(target) {
      const transport = target.connect ? target : mqtt(target);
      const [errors, losses] = [collector(), collector()];
      const { signal } = new AbortController();
      const connection = await transport.connect({ error: errors.push, lost: losses.push, signal });
      keep(connection, () => connection.close());
      return { transport, connection, errors, losses, ...shorthands(connection) };
    },
  };
}

function shorthands(connection) {
  const publish = (topic, payload, rest) =>
    connection.publish({ topic, payload: Buffer.from(payload), headers: undefined, retain: false, ...rest });
  const publishAtLeastOnce = (topic, payload, { id = randomUUID(), ...rest } = {}) =>
    publish(topic, payload, { atLeastOnce: { id, filter: topic }, ...rest });

  async function subscribe(filter, options, onFrame) {
    const frames = collector();
    const end = await connection.subscribe({ filter, retained: false, ...options }, (frame) => {
      onFrame?.(frame);
      frames.push(frame);
    });
    return { ...frames, end, texts: () => frames.items.map(textOf) };
  }

  return {
    publish,
    publishAtLeastOnce,
    publishAll: (topic, texts) => Promise.all(texts.map((text) => publishAtLeastOnce(topic, text))),
    subscribe,
    /** Acknowledges each frame at once, unless `acks` is false. */
    subscribeAtLeastOnce: (filter, { session = 's1', window = 100, acks = true, ...options } = {}) =>
      subscribe(
        filter,
        { atLeastOnce: { session, window, filter }, ...options },
        (frame) => acks && frame.ack(),
      ),
  };
}
