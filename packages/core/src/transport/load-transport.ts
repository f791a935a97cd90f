import { dirname } from 'node:path';
import { asLongeronError, LongeronError } from '../errors.js';
import { memory } from '../memory/memory.js';
import { findPackage } from '../user-module.js';
import type { Transport, TransportFactory } from './transport.js';

/** `x://` and `x+variant://` both belong to the transport x. */
const SCHEME = /^([a-z][a-z0-9-]*)(\+[a-z0-9+-]+)?:\/\//i;

/** Finds the transport for a URL. Errors name only its scheme, since the rest may hold a password. */
export async function loadTransport(given: string): Promise<Transport> {
  const url = given.trim();
  const scheme = SCHEME.exec(url)?.[1]?.toLowerCase();
  if (!scheme) {
    throw new LongeronError(
      'INVALID_OPTION',
      'the URL must start with a scheme, such as mqtt://, nats:// or memory://',
    );
  }
  if (scheme === 'memory') return memory(url);

  const name = scheme === 'mqtts' ? 'mqtt' : scheme;
  const packages = [`@longeron/transport-${name}`, `longeron-transport-${name}`];
  for (const specifier of packages) {
    const location = await locate(specifier);
    if (location) return (await factoryAt(location, specifier))(url);
  }
  const advice =
    name === 'mqtt' || name === 'nats' ? packages[0] : `${packages[1]}, or use mqtt://, nats:// or memory://`;
  throw new LongeronError('TRANSPORT_NOT_FOUND', `no transport for ${scheme}://; install ${advice}`);
}

/** Looks beside core, then beside the application: a global or strict install keeps the two apart. */
async function locate(specifier: string): Promise<string | undefined> {
  try {
    return import.meta.resolve(specifier);
  } catch {
    const besideScript = await findPackage(dirname(process.argv[1] ?? '.'), specifier);
    return besideScript ?? findPackage('.', specifier);
  }
}

async function factoryAt(location: string, specifier: string): Promise<TransportFactory> {
  try {
    const { default: factory } = (await import(location)) as { default: unknown };
    if (typeof factory === 'function') return factory as TransportFactory;
    throw new TypeError('its default export is not a function');
  } catch (thrown) {
    throw asLongeronError(thrown, 'TRANSPORT_NOT_FOUND', `cannot load ${specifier}`);
  }
}
