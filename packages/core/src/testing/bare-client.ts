import { loadTransport } from '../transport/load-transport.js';
import type { PlainClient } from './target.js';

/** The plain client of a broker that has no client library: the transport, with none of the bus above it. */
export async function connectBareClient(url: string): Promise<PlainClient> {
  const transport = await loadTransport(url);
  // A lost connection shows in the test, as messages that never come.
  const connection = await transport.connect({ lost() {}, error() {}, signal: new AbortController().signal });
  return {
    async publish(topic, { headers, ...message }) {
      await connection.publish({ ...message, topic, headers, retain: false });
      await connection.flush();
    },
    subscribe: async (filter, onMessage) =>
      void (await connection.subscribe({ filter, retained: false }, onMessage)),
    close: () => connection.close(),
  };
}
