import type { Connection, ConnectionEvents, Transport } from '@longeron/core/transport';
import { openConnection, type History } from './connection.js';
import { connectError, dial, readIdentity } from './dial.js';
import { Link } from './link.js';
import { settingsOf, type NatsOptions } from './options.js';
import { Servers } from './servers.js';

const LEAST_TIMEOUT_MS = 2_000;

/**
 * A transport over NATS. At-least-once delivery and retained values need JetStream.
 *
 * @example connect({ transport: nats({ url: 'nats+tls://a:4222,b:4222', credentials: 'lab.creds', replicas: 3 }) })
 */
export function nats(urlOrOptions: string | NatsOptions): Transport {
  const settings = settingsOf(urlOrOptions);
  const known = new Servers(settings.servers);
  const history: History = { hadJetStream: false, consumers: new Set(), retained: new Set() };

  async function connect(events: ConnectionEvents): Promise<Connection> {
    const identity = await readIdentity(settings);
    const servers = known.candidates();
    const { connectTimeoutMs } = settings;
    const timeoutMs = Math.max(
      connectTimeoutMs / servers.length,
      Math.min(connectTimeoutMs, LEAST_TIMEOUT_MS),
    );
    const failures: unknown[] = [];
    for (const server of servers) {
      let link: Link | undefined;
      try {
        const dialled = await dial(server, identity, timeoutMs, events.signal);
        link = new Link(dialled, settings, events);
        void known.follow(dialled.client, server);
        const connection = await openConnection(link, history);
        events.signal.throwIfAborted();
        return connection;
      } catch (error) {
        await link?.close();
        events.signal.throwIfAborted();
        failures.push(error);
      }
    }
    const errors = failures.map((cause) => connectError(settings, cause));
    throw errors.find(({ code }) => code === 'NOT_AUTHORIZED') ?? errors[0]!;
  }

  return { name: settings.name, connect };
}
