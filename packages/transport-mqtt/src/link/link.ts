import type { LongeronError } from '@longeron/core';
import {
  connect,
  ErrorWithReasonCode,
  type IClientOptions,
  type IClientPublishOptions,
  type IConnackPacket,
  type IPublishPacket,
  type MqttClient,
} from 'mqtt';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import type { Settings } from '../settings.js';
import { coalesceWrites } from './coalesce-writes.js';
import { connectFailure, connectionLost, reasonText, refusal } from './failures.js';
import { MAX_PACKET_ID, Reason, reasonOf, type Version } from './protocol.js';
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

/** A PUBLISH packet, on its way out. */
export interface Outgoing {
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly qos: 0 | 1;
  readonly retain: boolean;
  readonly properties?: IClientPublishOptions['properties'];
}

export interface LinkSubscription {
  readonly qos: 0 | 1;
  /** MQTT 3.1.1 sends retained values whether or not they are wanted. */
  readonly retained?: boolean;
  readonly identifier?: number;
}

const UNUSED_FILTER = '_longeron/flush';
const GOODBYE_MS = 500;
const DISCONNECT = Buffer.from([0xe0, 0]);
/** With the property Session Expiry Interval (0x11) at zero. */
const DISCONNECT_AND_FORGET = Buffer.from([0xe0, 7, 0, 5, 0x11, 0, 0, 0, 0]);
/** Given this, the client sends no PUBACK and reads on. Were it kept waiting, it would read nothing more. */
const ACKNOWLEDGED_LATER = new Error('acknowledged later');

/** One life of one MQTT client: it never reconnects, queues or acknowledges by itself. */
export class Link {
  /** Resolves when the broker has accepted the client. Nothing but `close` may be called before. */
  readonly opened: Promise<void>;
  /** Resolves when the link has broken or been closed. */
  readonly ended: Promise<void>;
  readonly #endpoint: Endpoint;
  readonly #client: MqttClient;
  readonly #sendNow: () => void;
  readonly #pending = new Set<(error: LongeronError) => void>();
  #connack: IConnackPacket | undefined;
  #failure: LongeronError | undefined;
  #closing: Promise<void> | undefined;
  /** A resumed session's messages come right behind the CONNACK, before anybody can listen. */
  readonly #early: IPublishPacket[] = [];
  #onPublish = (packet: IPublishPacket): void => void this.#early.push(packet);
  #onLost: ((error: LongeronError) => void) | undefined;

  constructor(endpoint: Endpoint, options: LinkOptions) {
    this.#endpoint = endpoint;
    const client = (this.#client = connect(clientOptions(endpoint, options)));
    const stream = client.stream as Writable;
    if (stream instanceof Socket) stream.setNoDelay(true);
    this.#sendNow = coalesceWrites(stream);

    client.handleMessage = (packet, readOn) => {
      if (!this.#failure) this.#onPublish(packet);
      readOn(ACKNOWLEDGED_LATER);
    };
    // The client passes on only those of the stream's errors that have a code.
    stream.on('error', (error) => this.#fail(error));
    client.on('error', (error) => this.#fail(error));
    client.on('close', () => this.#fail(new Error('closed by the other side')));
    client.on('disconnect', ({ reasonCode = 0 }) => {
      this.#fail(new ErrorWithReasonCode(`the broker ended it: ${reasonText(reasonCode)}`, reasonCode));
    });
    this.ended = new Promise((resolve) => this.#pending.add(() => resolve()));
    this.opened = this.#call((resolve) => {
      client.once('connect', (connack) => {
        this.#connack = connack;
        resolve();
      });
    });
  }

  /** What the broker announced about itself. Empty on MQTT 3.1.1. */
  get announced(): NonNullable<IConnackPacket['properties']> {
    return this.#connack?.properties ?? {};
  }

  get isResumed(): boolean {
    return this.#connack?.sessionPresent === true;
  }

  /** `onLost` is called before any open call rejects, and never because of `close`. */
  listen(onPublish: (packet: IPublishPacket) => void, onLost: (error: LongeronError) => void): void {
    this.#onPublish = onPublish;
    this.#onLost = onLost;
    if (this.#closing) return;
    if (this.#failure) return onLost(this.#failure);
    for (const packet of this.#early.splice(0)) onPublish(packet);
  }

  /** At QoS 1, `onAnswer` gets the reason code of a refusal, or nothing. It is not called if the link breaks. */
  publish(packet: Outgoing, onAnswer?: (reason: number | undefined) => void): void {
    if (this.#failure) return;
    const callback =
      onAnswer &&
      ((error?: Error): void => {
        if (!error || reasonOf(error) !== undefined) onAnswer(reasonOf(error));
      });
    const { topic, payload, qos, retain, properties } = packet;
    this.#client.publish(topic, payload as Buffer, { qos, retain, properties }, callback);
  }

  acknowledge(packetId: number): void {
    if (!this.#failure) this.#client.stream.write(Uint8Array.of(0x40, 2, packetId >> 8, packetId & 0xff));
  }

  /** Resolves to the QoS that the broker grants. */
  subscribe(filter: string, { qos, retained, identifier }: LinkSubscription): Promise<number> {
    const properties = identifier === undefined ? undefined : { subscriptionIdentifier: identifier };
    return this.#call((resolve, reject) => {
      this.#client.subscribe(
        filter,
        { qos, rh: retained ? 0 : 2, properties },
        (_error, _granted, suback) => {
          const reason = suback?.granted[0] as number | undefined;
          if (reason === undefined) return;
          if (reason < Reason.unspecified) return resolve(reason);
          // MQTT 3.1.1 has one code for all refusals, and access rules are their usual cause.
          const meant = this.#endpoint.version === '5' ? reason : Reason.notAuthorized;
          reject(refusal(this.#endpoint.settings.name, `a subscription to ${filter}`, meant, filter));
        },
      );
    });
  }

  /** Resolves to the broker's reason code, whatever it is. `onAnswer` runs before any later packet is handled. */
  unsubscribe(filter: string, onAnswer?: () => void): Promise<number> {
    return this.#call((resolve) => {
      this.#client.unsubscribe(filter, (_error, unsuback) => {
        if (unsuback?.cmd !== 'unsuback') return;
        onAnswer?.();
        resolve(unsuback.granted?.[0] ?? 0);
      });
    });
  }

  /** A broker may answer a ping ahead of earlier packets, but takes this one in its turn. */
  async roundTrip(onAnswer?: () => void): Promise<void> {
    await this.unsubscribe(UNUSED_FILTER, onAnswer);
  }

  /** Says goodbye, so that no Will is sent. With `forget`, an MQTT 5 broker drops the session too. */
  close({ forget = false } = {}): Promise<void> {
    return (this.#closing ??= this.#sayGoodbye(forget ? DISCONNECT_AND_FORGET : DISCONNECT));
  }

  async #sayGoodbye(packet: Buffer): Promise<void> {
    if (this.#failure) return;
    this.#settle(connectionLost(new Error('closed by this side')));
    const stream = this.#client.stream as Writable;
    if (this.#connack && stream.writable) {
      stream.write(packet);
      this.#sendNow();
      stream.end();
      // A socket that is destroyed with input unread is reset, and the broker may then lose our last packets.
      await new Promise<void>((resolve) => {
        stream.once('close', resolve);
        setTimeout(resolve, GOODBYE_MS).unref();
      });
    }
    this.#client.end(true);
  }

  #fail(cause: Error): void {
    if (this.#failure) return;
    const { settings } = this.#endpoint;
    const failure = this.#connack ? connectionLost(cause) : connectFailure(settings, cause);
    this.#failure = failure;
    this.#onLost?.(failure);
    this.#settle(failure);
    this.#client.end(true);
  }

  #settle(failure: LongeronError): void {
    this.#failure = failure;
    for (const reject of this.#pending) reject(failure);
    this.#pending.clear();
  }

  /** When a link breaks, the client fails some callbacks before it says why, and others never. So we do it. */
  #call<T>(start: (resolve: (value: T) => void, reject: (error: LongeronError) => void) => void): Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      const settleBy =
        <V>(settle: (value: V) => void) =>
        (value: V): void => {
          this.#pending.delete(reject);
          settle(value);
        };
      this.#pending.add(reject);
      start(settleBy(resolve), settleBy(reject));
    });
  }
}

function clientOptions(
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
    keepalive: settings.keepAliveSeconds,
    connectTimeout: settings.connectTimeoutMs,
    reconnectPeriod: 0,
    resubscribe: false,
    queueQoSZero: false,
    // Its debug log would print the password.
    log: () => {},
  };
}
