import type { TransportFactory } from '@longeron/core/transport';
import { nats } from './transport.js';

export type { NatsOptions } from './options.js';
export { nats };

/** What `connect('nats://…')` loads. */
const factory: TransportFactory = nats;
export default factory;
