import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { FilterTree } from '@longeron/core/transport';
import { readPackets, writePacket, type Post, type ToHub } from './protocol.js';

/** A client that falls this far behind is disconnected, which its bus reports. */
const MAX_BACKLOG_BYTES = 16 << 20;

interface Subscription {
  socket: Socket;
  id: number;
  filter: string;
  group: string | undefined;
}

/** Starts the broker on a loopback port: by default a free one. It stores nothing. */
export async function startHub(port = 0): Promise<{ url: string; dispose(): Promise<void> }> {
  const subscriptions = new FilterTree<Subscription>();
  const sockets = new Set<Socket>();

  const server = createServer({ noDelay: true }, (socket) => {
    const own = new Map<number, Subscription>();
    function unsubscribe(id: number): void {
      const subscription = own.get(id);
      if (subscription) subscriptions.delete(subscription.filter, subscription);
      own.delete(id);
    }

    readPackets<ToHub>(socket, (packet) => {
      switch (packet.type) {
        case 'publish':
          return forward(packet.post, subscriptions.match(packet.post.topic));
        case 'subscribe': {
          const subscription = { socket, id: packet.id, filter: packet.filter, group: packet.group };
          subscriptions.add(packet.filter, subscription);
          return void own.set(packet.id, subscription);
        }
        case 'unsubscribe':
          return unsubscribe(packet.id);
        case 'ping':
          return writePacket(socket, { type: 'pong' });
      }
    });
    sockets.add(socket);
    // One client's failure ends in 'close', and concerns no other.
    socket.on('error', () => {});
    socket.on('close', () => {
      sockets.delete(socket);
      for (const id of own.keys()) unsubscribe(id);
    });
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');

  return {
    url: `hub://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async dispose() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}

/** Sends one copy to each subscription that has no group, and to one member of each group. */
function forward(post: Post, matches: readonly Subscription[]): void {
  const takers = new Map<unknown, Subscription[]>();
  for (const match of matches) {
    const key = match.group === undefined ? match : JSON.stringify([match.group, match.filter]);
    takers.set(key, [...(takers.get(key) ?? []), match]);
  }
  for (const members of takers.values()) {
    const { socket, id } = members[Math.floor(Math.random() * members.length)]!;
    if (socket.writableLength > MAX_BACKLOG_BYTES) socket.destroy();
    else writePacket(socket, { type: 'deliver', id, post });
  }
}
