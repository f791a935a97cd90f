import { LongeronError } from '@longeron/core';
import { decodeText, messageOf } from '@longeron/core/internal';
import { connect, credsAuthenticator, type ConnectionOptions, type NatsConnection } from 'nats';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { readFile } from 'node:fs/promises';
import { isIP, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createSecureContext } from 'node:tls';
import { formatAddress, type Settings } from './options.js';
import type { Server } from './servers.js';

/** A connected client. */
export interface Dialled {
  readonly client: NatsConnection;
  /** Ends its socket at once. The client's own `close` waits for a stalled link without end. */
  readonly destroy: () => void;
}

const NEW_SOCKETS = 'net.client.socket';

/** The client's options for credentials and TLS. Files are read for each connection, so they can be renewed. */
export async function readIdentity(settings: Settings): Promise<ConnectionOptions> {
  const invalid = (problem: string): LongeronError =>
    new LongeronError('INVALID_OPTION', `${settings.name}: ${problem}`);

  async function read(option: 'ca' | 'cert' | 'key' | 'credentials'): Promise<string | undefined> {
    const path = settings[option];
    if (path === undefined) return undefined;
    if (path.includes('-----')) throw invalid(`${option} must be the path of a file, not its contents`);
    try {
      return `${decodeText(await readFile(path)).text}\n`;
    } catch (error) {
      throw invalid(`cannot read the ${option} file ${path} (${(error as NodeJS.ErrnoException).code})`);
    }
  }

  const identity: ConnectionOptions = { user: settings.user, pass: settings.password, token: settings.token };
  const credentials = await read('credentials');
  if (credentials !== undefined) {
    identity.authenticator = credsAuthenticator(Buffer.from(credentials));
    try {
      identity.authenticator('a trial nonce');
    } catch {
      throw invalid(`${settings.credentials} is not a .creds file with a user's JWT and seed`);
    }
  }
  if (settings.tls) {
    const tls = { ca: await read('ca'), cert: await read('cert'), key: await read('key') };
    if (tls.ca?.includes('CERTIFICATE-----') === false)
      throw invalid(`${settings.ca} holds no PEM certificate`);
    try {
      createSecureContext(tls);
    } catch (error) {
      throw invalid(`cert and key must be a PEM certificate and its unencrypted key (${messageOf(error)})`);
    }
    identity.tls = tls;
  }
  return identity;
}

/** Connects to one server, once. A failure or an abort leaves no socket behind. */
export async function dial(
  server: Server,
  identity: ConnectionOptions,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<Dialled> {
  // The client cannot be aborted, and leaks its socket when a server is silent. It has no way to hand that socket
  // over either. But in a turn of the event loop that runs nothing else, the first new socket is the client's.
  await nextTurn(undefined, { signal });
  let socket: Socket | undefined;
  const destroy = (): void => void socket?.destroy();
  const capture = (event: unknown): void => {
    socket ??= (event as { socket: Socket }).socket;
    queueMicrotask(() => unsubscribe(NEW_SOCKETS, capture));
  };
  subscribe(NEW_SOCKETS, capture);
  signal.addEventListener('abort', destroy);

  const host = server.certifiedName;
  const names = { host, servername: isIP(host) ? '' : host };
  try {
    const client = await connect({
      ...identity,
      tls: identity.tls && { ...identity.tls, ...names },
      servers: formatAddress(server),
      name: 'longeron',
      timeout: timeoutMs,
      reconnect: false,
      // The client's own resolver passes over the hosts file.
      resolve: false,
      noAsyncTraces: true,
    });
    return { client, destroy };
  } catch (error) {
    destroy();
    throw error;
  } finally {
    unsubscribe(NEW_SOCKETS, capture);
    signal.removeEventListener('abort', destroy);
  }
}

/** Says why no connection came about, and what to do. */
export function connectError({ name, tls }: Settings, cause: unknown): LongeronError {
  const code = String((cause as { code?: string } | undefined)?.code);
  const text = cause === undefined ? 'the server hung up' : messageOf(cause).trim();
  const failed = (problem: string): LongeronError => new LongeronError('CONNECT_FAILED', problem, { cause });

  if (/^AUTHORIZATION_VIOLATION|AUTHENTICATION_EXPIRED|^ACCOUNT_EXPIRED/.test(code)) {
    const advice = 'check the user and password, token or credentials file';
    return new LongeronError('NOT_AUTHORIZED', `${name} refused the login (${text}); ${advice}`, { cause });
  }
  if (code === 'SERVER_OPT_NA') return failed(`${name} does not offer TLS; turn it on there, or use nats://`);
  // Under TLS 1.3 a server judges the client's certificate after the handshake, and its alert may not arrive.
  const isHangUp = cause === undefined || /^(ECONNRESET|EPIPE|CONNECTION_CLOSED)$/.test(code);
  if (/CERT|TLS|SSL|SIGNATURE/.test(code) || (tls && isHangUp))
    return failed(
      `cannot secure the connection to ${name} (${text}); use nats+tls:// and check ca, cert and key`,
    );
  if (code === 'CONNECTION_REFUSED')
    return failed(`cannot reach ${name} (connection refused); start a server, or use memory://`);
  const reason = code === 'TIMEOUT' ? 'no answer in time' : text;
  return failed(`cannot reach ${name} (${reason}); check that a NATS server listens there`);
}
