import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { LongeronError } from '@longeron/core';
import type { Connection, ConnectionEvents, ReceivedFrame, Transport } from '@longeron/core/transport';
import { MAX_MESSAGE_BYTES, readPackets, writePacket, type ToClient } from './protocol.js';

const CONNECT_TIMEOUT_MS = 3000;
const NO_STORAGE = 'the hub stores nothing; use MQTT, or NATS with JetStream';

/** `connect('hub://host:port')` finds this package by its name, and calls its default export. */
export default function hubTransport(url: string): Transport {
  const { host, hostname, port } = new URL(url);
  if (!port)
    throw new LongeronError('INVALID_OPTION', `hub://${host} needs a port, as in hub://${host}:7400`);
  return {
    name: `hub://${host}`,
    async connect(events) {
      const socket = connect({ host: hostname, port: Number(port), noDelay: true });
      const connection = connectionOn(socket, events);
      const giveUp = (): void => void socket.destroy(new Error('no answer'));
      const timer = setTimeout(giveUp, CONNECT_TIMEOUT_MS);
      events.signal.addEventListener('abort', giveUp);
      try {
        await once(socket, 'connect');
        // An open socket does not yet show that a hub is behind it.
        await connection.flush();
        return connection;
      } finally {
        clearTimeout(timer);
        events.signal.removeEventListener('abort', giveUp);
      }
    },
  };
}

function connectionOn(socket: Socket, events: ConnectionEvents): Connection {
  const subscriptions = new Map<number, (frame: ReceivedFrame) => void>();
  const pings: { resolve: () => void; reject: (cause: Error) => void }[] = [];
  let lastId = 0;

  readPackets<ToClient>(socket, (packet) => {
    if (packet.type === 'pong') return pings.shift()?.resolve();
    const { topic, payload, headers, replyTo } = packet.post;
    const deliver = subscriptions.get(packet.id);
    deliver?.({ topic, payload: Buffer.from(payload, 'base64'), headers, replyTo, retained: false });
  });

  let cause = new Error('the hub hung up');
  socket.on('error', (error) => (cause = error));
  socket.on('close', () => {
    events.lost(cause);
    for (const { reject } of pings.splice(0)) reject(cause);
  });

  function flush(): Promise<void> {
    if (socket.closed) return Promise.reject(cause);
    writePacket(socket, { type: 'ping' });
    return new Promise((resolve, reject) => pings.push({ resolve, reject }));
  }

  return {
    capabilities: {
      headers: true,
      groups: true,
      requests: true,
      retain: NO_STORAGE,
      atLeastOnce: NO_STORAGE,
      maxMessageBytes: MAX_MESSAGE_BYTES,
    },
    publish({ topic, payload, headers, replyTo }) {
      if (payload.length > MAX_MESSAGE_BYTES) {
        const problem = `${topic}: ${payload.length} bytes are over the hub's limit of ${MAX_MESSAGE_BYTES}`;
        throw new LongeronError('MESSAGE_TOO_LARGE', problem, { topic });
      }
      const post = { topic, payload: Buffer.from(payload).toString('base64'), headers, replyTo };
      writePacket(socket, { type: 'publish', post });
      return undefined;
    },
    async subscribe({ filter, group }, deliver) {
      const id = ++lastId;
      subscriptions.set(id, deliver);
      writePacket(socket, { type: 'subscribe', id, filter, group });
      await flush();
      return () => {
        subscriptions.delete(id);
        writePacket(socket, { type: 'unsubscribe', id });
        return flush();
      };
    },
    flush,
    close() {
      socket.destroy();
      return Promise.resolve();
    },
  };
}
