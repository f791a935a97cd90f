import type { Transport, TransportFactory } from '@longeron/core/transport';
import type { MqttOptions } from './options.js';
import { readSettings } from './settings.js';
import { MqttTransport } from './transport.js';

export type { MqttOptions } from './options.js';

/**
 * A transport to one MQTT broker, for `connect({ transport })`. `connect('mqtt://…')` makes one by itself.
 *
 * @example connect({ transport: mqtt({ url: 'mqtts://broker.example', ca: 'ca.pem', token }) })
 */
export function mqtt(urlOrOptions: string | MqttOptions): Transport {
  return new MqttTransport(readSettings(urlOrOptions));
}

/** What core calls with an `mqtt://`, `mqtts://`, `mqtt+ws://` or `mqtt+wss://` URL. */
const factory: TransportFactory = mqtt;
export default factory;
