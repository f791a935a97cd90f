import type { Capabilities } from '../transport/frame.js';
import type { Bus } from './bus.js';
import { wiringOf } from './wiring.js';

/** What the bus's latest connection can do. */
export function capabilitiesOf(bus: Bus): Capabilities {
  return wiringOf(bus).link.capabilities;
}

/** Where the bus connects, with no credentials. */
export function transportNameOf(bus: Bus): string {
  return wiringOf(bus).link.name;
}
