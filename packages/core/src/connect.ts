import { basename } from 'node:path';
import { boundsOf, bufferRule } from './bus/bounds.js';
import type { Bus } from './bus/bus.js';
import { createBus } from './bus/create-bus.js';
import type { BufferOptions } from './bus/types.js';
import { wire } from './bus/wiring.js';
import { Announcer } from './discovery/announcer.js';
import { LongeronError } from './errors.js';
import type { Middleware } from './middleware/middleware.js';
import { checkOptions, is, type Rule } from './options.js';
import { loadTransport } from './transport/load-transport.js';
import type { Transport } from './transport/transport.js';

/** Options of `connect`. */
export interface ConnectOptions {
  /** Default: `LONGERON_URL`, else `memory://`. */
  readonly url?: string;
  /** Used in place of a URL, for bundlers and plugins. */
  readonly transport?: Transport;
  /** The first is nearest the application. */
  readonly middleware?: readonly Middleware[];
  /** What discovery calls this bus. Default: the script's file name. */
  readonly name?: string;
  /** Whether tools may ask for this bus's topics and schemas. Default true. */
  readonly discovery?: boolean;
  /** Bounds on the messages that wait to be sent, as during an outage. */
  readonly buffer?: BufferOptions;
  /** A link that is open but silent is given up within this time. Default 20,000. */
  readonly linkTimeoutMs?: number;
  /** The longest wait between attempts to reconnect. Default 2,000. */
  readonly maxReconnectDelayMs?: number;
}

const transportRule: Rule = (value, path) =>
  typeof (value as Transport | null)?.connect === 'function' ? undefined : `${path} must be a Transport`;

const middlewareRule: Rule = (value, path) => {
  const isMiddleware = (each: Middleware | null): boolean =>
    typeof each?.publish === 'function' || typeof each?.deliver === 'function';
  return Array.isArray(value) && value.every(isMiddleware)
    ? undefined
    : `${path} must be an array of objects with a publish or deliver function`;
};

const delayRule: Rule = (value, path) => is.count(value, path) ?? is.milliseconds(value, path);

const RULES = {
  url: is.text,
  transport: transportRule,
  middleware: middlewareRule,
  name: is.text,
  discovery: is.boolean,
  buffer: bufferRule,
  linkTimeoutMs: delayRule,
  maxReconnectDelayMs: delayRule,
};

/**
 * Resolves to a ready bus, or rejects within seconds. From then on it reconnects by itself, without end.
 *
 * @example const bus = await connect('nats://127.0.0.1:4222');
 */
export async function connect(urlOrOptions: string | ConnectOptions = {}): Promise<Bus> {
  const isUrl = typeof urlOrOptions === 'string' || urlOrOptions instanceof URL;
  const options = isUrl ? { url: String(urlOrOptions) } : urlOrOptions;
  checkOptions('connect', options, RULES);
  if (options.url !== undefined && options.transport) {
    throw new LongeronError('INVALID_OPTION', 'connect takes a url or a transport, not both');
  }
  const wiring = await wire({
    transport:
      options.transport ?? (await loadTransport(options.url ?? (process.env.LONGERON_URL || 'memory://'))),
    middleware: options.middleware ?? [],
    bounds: boundsOf(options.buffer, 'newest'),
    timing: { timeoutMs: options.linkTimeoutMs ?? 20_000, maxDelayMs: options.maxReconnectDelayMs ?? 2000 },
  });
  const name = options.name ?? basename(process.argv[1] ?? 'node');
  return createBus(wiring, options.discovery === false ? undefined : new Announcer(wiring, name));
}
