/** Settings of the MQTT transport. Each but `url` is also a key of the URL's query, which it overrides. */
export interface MqttOptions {
  /** `mqtt://`, `mqtts://`, `mqtt+ws://` or `mqtt+wss://`, then `[user:password@]host[:port]`. */
  readonly url: string;
  /** Insists on one protocol version. By default it is 5, or 3.1.1 if the broker speaks nothing newer. */
  readonly version?: '5' | '3.1.1';
  /** The user's name. */
  readonly user?: string;
  /** The user's password. */
  readonly password?: string;
  /** Sent as the password, which is where MQTT brokers look for one. `user` then defaults to `token`. */
  readonly token?: string;
  /** The path of a PEM file with the authorities to trust, in place of Node's. */
  readonly ca?: string;
  /** The path of a PEM file with the client's certificate. */
  readonly cert?: string;
  /** The path of a PEM file with the client's private key. */
  readonly key?: string;
  /** How long one attempt to connect may take. Default 5,000. */
  readonly connectTimeoutMs?: number;
  /** How long the broker keeps an at-least-once listener with no group while it is away. Default 3,600,000. */
  readonly sessionExpiryMs?: number;
  /** MQTT's keep-alive: a broker gives up a client that is silent for one and a half times this. Default 30. */
  readonly keepAliveSeconds?: number;
  /** The broker's limit on a whole packet, for a broker that does not announce it, as none does on 3.1.1. */
  readonly maxMessageBytes?: number;
  /** The start of every client id. All members of a group need the same. Default `longeron-`. */
  readonly clientIdPrefix?: string;
}
