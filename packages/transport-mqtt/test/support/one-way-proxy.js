import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A loopback proxy that can hold back what the broker says, while the broker still hears its clients. */
export async function startOneWayProxy(broker) {
  const pairs = new Set();
  const server = createServer({ noDelay: true }, (client) => {
    const pair = [client, connect({ port: broker.port, host: '127.0.0.1', noDelay: true })];
    pairs.add(pair);
    client.pipe(pair[1]).pipe(client);
    for (const socket of pair) socket.on('error', () => {}).on('close', () => end(pair));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  function end(pair) {
    pairs.delete(pair);
    for (const socket of pair) socket.destroy();
  }

  return {
    url: broker.url.replace(`:${broker.port}`, `:${server.address().port}`),
    /** Concerns the present connections only. */
    deafen: () => pairs.forEach(([client, upstream]) => upstream.unpipe(client).pause()),
    resume: () => pairs.forEach(([client, upstream]) => upstream.pipe(client)),
    /** Breaks the present connections, and loses what was held back. */
    cut: () => pairs.forEach(end),
    async dispose() {
      pairs.forEach(end);
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
