import type { Connection, ConnectionEvents, Transport } from '@longeron/core/transport';
import { isIP } from 'node:net';
import { openConnection, type History } from './connection.js';
import { connectError, dial, readIdentity, type Server } from './dial.js';
import { Link } from './link.js';
import { formatAddress, parseAddress, settingsOf, type NatsOptions } from './options.js';

const LEAST_TIMEOUT_MS = 2_000;

/**
 * A transport over NATS. At-least-once delivery and retained values need JetStream.
 *
 * @example connect({ transport: nats({ url: 'nats+tls://a:4222,b:4222', credentials: 'lab.creds', replicas: 3 }) })
 */
export function nats(urlOrOptions: string | NatsOptions): Transport {
  const settings = settingsOf(urlOrOptions);
  const configured: Server[] = settings.servers.map((address) => ({
    ...address,
    certifiedName: address.host,
  }));
  const history: History = { hadJetStream: false, consumers: new Set(), retained: new Set() };
  let discovered: Server[] = [];
  let lastUsed: string | undefined;

  /** Each server once. The one whose connection was just lost is the least likely to answer. */
  function candidates(): Server[] {
    const servers = new Map([...configured, ...discovered].map((server) => [formatAddress(server), server]));
    const rank = (server: Server): number => Number(formatAddress(server) === lastUsed);
    return [...servers.values()].sort((one, other) => rank(one) - rank(other));
  }

  // Servers announce each other by IP address, which their certificates seldom bear.
  function remember(announced: readonly string[], { certifiedName }: Server): void {
    discovered = announced
      .map(parseAddress)
      .filter((address) => address !== undefined)
      .filter(({ host, port }) => !configured.some((known) => known.host === host && known.port === port))
      .map((address) => ({
        ...address,
        certifiedName: isIP(address.host) && !isIP(certifiedName) ? certifiedName : address.host,
      }));
  }

  async function connect(events: ConnectionEvents): Promise<Connection> {
    const identity = await readIdentity(settings);
    const servers = candidates();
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
        link = new Link(dialled, settings, events, (announced) => remember(announced, server));
        const connection = await openConnection(link, history);
        events.signal.throwIfAborted();
        lastUsed = formatAddress(server);
        return connection;
      } catch (error) {
        await link?.close();
        events.signal.throwIfAborted();
        failures.push(error);
      }
    }
    const errors = failures.map((cause) => connectError(settings.name, cause));
    throw errors.find(({ code }) => code === 'NOT_AUTHORIZED') ?? errors[0]!;
  }

  return { name: settings.name, connect };
}
