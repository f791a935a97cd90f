import type { IClientOptions } from 'mqtt';
import type { Settings } from '../settings.js';
import { clientPacketIds } from './packet-ids.js';
import { MAX_PACKET_ID, type Version } from './protocol.js';
import type { TlsFiles } from './tls-files.js';

/** Where and how all the links of one connection connect. */
export interface Endpoint {
  readonly settings: Settings;
  readonly tls: TlsFiles;
  readonly version: Version;
}

export interface LinkOptions {
  readonly clientId: string;
  /** Present when the broker is to keep the client's subscriptions and messages while it is away. */
  readonly session?: { readonly expirySeconds: number; readonly receiveMaximum: number };
  readonly will?: IClientOptions['will'];
}

/** Turns off all that the client would do by itself, since core does it. */
export function clientOptions(
  { settings, tls, version }: Endpoint,
  { clientId, session, will }: LinkOptions,
): IClientOptions {
  const { protocol, host, port, path } = settings;
  const properties = {
    // Mosquitto counts even QoS 0 messages against this, and drops retained values past it.
    receiveMaximum: Math.min(session?.receiveMaximum ?? MAX_PACKET_ID, MAX_PACKET_ID),
    sessionExpiryInterval: session?.expirySeconds,
  };
  return {
    protocol,
    // The client writes a websocket's host into a URL as it is.
    host: protocol.startsWith('ws') && host.includes(':') ? `[${host}]` : host,
    port,
    path,
    ...tls,
    username: settings.user,
    password: settings.password,
    protocolVersion: version === '5' ? 5 : 4,
    properties: version === '5' ? properties : undefined,
    clientId,
    clean: !session,
    will,
    messageIdProvider: clientPacketIds(),
    keepalive: settings.keepAliveSeconds,
    // Else it replaces a timer for every acknowledgement.
    reschedulePings: false,
    connectTimeout: settings.connectTimeoutMs,
    reconnectPeriod: 0,
    resubscribe: false,
    queueQoSZero: false,
    // Its debug log would print the password.
    log: () => {},
  };
}
