import type { LongeronError } from '@longeron/core';
import {
  connect,
  ErrorWithReasonCode,
  type IClientPublishOptions,
  type IConnackPacket,
  type IPublishPacket,
  type MqttClient,
} from 'mqtt';
import { writeToStream } from 'mqtt-packet';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { Calls, type Send } from './calls.js';
import { clientOptions, type Endpoint, type LinkOptions } from './client-options.js';
import { coalesceWrites } from './coalesce-writes.js';
import { connectFailure, connectionLost, reasonText, refusal } from './failures.js';
import { Unanswered, type OnAnswer } from './packet-ids.js';
import { Reason } from './protocol.js';
import { Valve } from './valve.js';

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
const SIGN_OF_LIFE_MS = 1000;
const DISCONNECT = Buffer.from([0xe0, 0]);
/** With the property Session Expiry Interval (0x11) at zero. */
const DISCONNECT_AND_FORGET = Buffer.from([0xe0, 7, 0, 5, 0x11, 0, 0, 0, 0]);

const ignore = (): void => {};

/** One life of one MQTT client: it never reconnects, queues or acknowledges by itself. */
export class Link {
  /** Resolves when the broker has accepted the client. Nothing but `close` may be called before. */
  readonly opened: Promise<void>;
  /** Resolves when the link has broken or been closed. */
  readonly ended: Promise<void>;
  readonly #endpoint: Endpoint;
  readonly #client: MqttClient;
  readonly #sendNow: () => void;
  readonly #calls = new Calls((onAnswer) => this.#unsubscribe(UNUSED_FILTER, onAnswer));
  readonly #unanswered = new Unanswered();
  readonly #valve = new Valve();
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
      this.#valve.passed(readOn);
    };
    client.on('packetreceive', (packet) => {
      if (packet.cmd !== 'puback' || this.#failure) return;
      const { messageId, reasonCode = 0 } = packet;
      this.#unanswered.answer(messageId!, reasonCode < Reason.unspecified ? undefined : reasonCode);
    });
    // The answer to a ping may wait behind a long backlog. It is core that finds dead links.
    client.onKeepaliveTimeout = () => {
      client.sendPing();
      client.reschedulePing(true);
    };
    // The client passes on only those of the stream's errors that have a code.
    stream.on('error', (error) => this.#fail(error));
    client.on('error', (error) => this.#fail(error));
    client.on('close', () => this.#fail(new Error('closed by the other side')));
    client.on('disconnect', ({ reasonCode = 0 }) => {
      this.#fail(new ErrorWithReasonCode(`the broker ended it: ${reasonText(reasonCode)}`, reasonCode));
    });
    this.ended = this.#calls.make<void>(() => {}).catch(() => {});
    this.opened = this.#calls.make((resolve) => {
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

  /**
   * `onAnswer` is for QoS 1, and is not called if the link breaks. This goes round the client's own `publish`, which
   * copies each packet for a resend that core does, and fails it in the same way for a broken link as for a refusal.
   */
  publish({ topic, payload, qos, retain, properties }: Outgoing, onAnswer: OnAnswer = ignore): void {
    if (this.#failure) return;
    const messageId = qos === 0 ? undefined : this.#unanswered.add(onAnswer);
    writeToStream(
      { cmd: 'publish', topic, payload: payload as Buffer, qos, retain, dup: false, messageId, properties },
      this.#client.stream as Writable,
      this.#client.options,
    );
  }

  acknowledge(packetId: number): void {
    if (!this.#failure) this.#client.stream.write(Uint8Array.of(0x40, 2, packetId >> 8, packetId & 0xff));
  }

  /** Resolves to the QoS that the broker grants. */
  subscribe(filter: string, { qos, retained, identifier }: LinkSubscription): Promise<number> {
    const properties = identifier === undefined ? undefined : { subscriptionIdentifier: identifier };
    return this.#ask<number>((resolve, reject) => {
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
    return this.#ask((resolve) => {
      this.#unsubscribe(filter, (reason) => {
        onAnswer?.();
        resolve(reason);
      });
    });
  }

  /** A broker may answer a ping ahead of earlier packets, but takes this one in its turn. */
  async roundTrip(onAnswer?: () => void): Promise<void> {
    await this.unsubscribe(UNUSED_FILTER, onAnswer);
  }

  /** Reads nothing more until then, except on the way to the answer to a call. */
  pauseUntil(room: Promise<void>): void {
    if (!this.#failure) this.#valve.shutUntil(room);
  }

  /** A round trip, unless it queues behind a backlog: then messages that are read or waiting are proof enough. */
  showLife(): Promise<void> {
    const valve = this.#valve;
    if (valve.isShut) return Promise.resolve();
    const { count } = valve;
    let timer: NodeJS.Timeout;
    return new Promise<void>((resolve, reject) => {
      timer = setInterval(() => valve.count > count && resolve(), SIGN_OF_LIFE_MS).unref();
      this.#calls
        .make((answered) => this.#unsubscribe(UNUSED_FILTER, answered))
        .then(() => resolve(), reject);
    }).finally(() => clearInterval(timer));
  }

  /** Treats the link as broken. */
  abandon(why: string): void {
    this.#fail(new Error(why));
  }

  /** Says goodbye, so that no Will is sent. With `forget`, an MQTT 5 broker drops the session too. */
  close({ forget = false } = {}): Promise<void> {
    return (this.#closing ??= this.#sayGoodbye(forget ? DISCONNECT_AND_FORGET : DISCONNECT));
  }

  #ask<T>(send: Send<T>): Promise<T> {
    return this.#valve.openFor(this.#calls.insist(send));
  }

  #unsubscribe(filter: string, onAnswer: (reason: number) => void): void {
    this.#client.unsubscribe(filter, (_error, unsuback) => {
      if (unsuback?.cmd === 'unsuback') onAnswer(unsuback.granted?.[0] ?? 0);
    });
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
    this.#calls.fail(failure);
    this.#valve.open();
  }
}
