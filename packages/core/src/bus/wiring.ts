import { randomBytes } from 'node:crypto';
import { LongeronError } from '../errors.js';
import { Link, type LinkTiming } from '../link/link.js';
import { Subscriptions } from '../link/subscriptions.js';
import type { Step } from '../middleware/chain.js';
import type { Middleware, ReceivedEnvelope } from '../middleware/middleware.js';
import { Outbox } from '../outbound/outbox.js';
import { Sender } from '../outbound/sender.js';
import type { Transport } from '../transport/transport.js';
import type { Bounds } from './bounds.js';
import type { Bus } from './bus.js';
import { Counters } from './counters.js';
import { ErrorChannel } from './error-channel.js';

/** Something with messages in hand, which a closing bus lets finish. */
export interface Drainable {
  drain(): Promise<void>;
  close(): Promise<void>;
}

/** The parts of one bus, which its features share. */
export interface Wiring {
  readonly id: string;
  readonly link: Link;
  readonly subscriptions: Subscriptions;
  readonly outbox: Outbox;
  readonly sender: Sender;
  readonly deliverySteps: readonly Step<ReceivedEnvelope>[];
  readonly listeners: Set<Drainable>;
  readonly counters: Counters;
  readonly errors: ErrorChannel;
  /** While draining, handlers may still publish, but nothing new may listen. */
  phase: 'open' | 'draining' | 'closed';
}

export interface WiringOptions {
  readonly transport: Transport;
  readonly middleware: readonly Middleware[];
  readonly bounds: Bounds;
  readonly timing: LinkTiming;
}

/** The key under which a bus keeps its wiring. It is the same in every copy of core. */
export const WIRING = Symbol.for('longeron.wiring');

/** Builds the parts, and connects them to the broker. */
export async function wire({ transport, middleware, bounds, timing }: WiringOptions): Promise<Wiring> {
  const id = randomBytes(8).toString('hex');
  const errors = new ErrorChannel();
  const link = new Link(transport, timing, errors);
  const subscriptions = new Subscriptions(errors);
  const outbox = new Outbox(bounds, errors);
  // In this order, so that the bus hears what it buffered during an outage.
  await link.open([subscriptions, outbox]);
  return {
    id,
    link,
    subscriptions,
    outbox,
    sender: new Sender(id, link, outbox, middleware),
    deliverySteps: middleware.flatMap((each) => each.deliver?.bind(each) ?? []).reverse(),
    listeners: new Set(),
    counters: new Counters(),
    errors,
    phase: 'open',
  };
}

export function wiringOf(bus: Bus): Wiring {
  const wiring = (bus as { [WIRING]?: Wiring } | undefined)?.[WIRING];
  if (!wiring) throw new LongeronError('INVALID_OPTION', 'expected a bus made by connect()');
  return wiring;
}

export function closedError(): LongeronError {
  return new LongeronError('CLOSED', 'the bus is closed');
}
