import type { ConnectOptions } from '@longeron/core';
import { importFrom, messageOf } from '@longeron/core/internal';
import type { TransportFactory } from '@longeron/core/transport';
import { parse } from 'node:path';
import { ConfigFile, type Path } from './config-file.js';
import { check, configSchema, transportSchema, url, useSchema, type Settings } from './config-schema.js';
import { loadComponent, type LoadedComponent } from './load-component.js';
import { loadMiddleware } from './load-middleware.js';

/** A config with no mistakes, and all the code that it names. */
export interface NodeConfig extends Pick<Settings, 'log' | 'http' | 'stopTimeoutMs'> {
  readonly name: string;
  readonly directory: string;
  readonly warnings: readonly string[];
  readonly bus: ConnectOptions;
  readonly components: readonly LoadedComponent[];
}

/** Reads a node's config, and throws one error that lists all its mistakes. It connects to nothing. */
export async function loadConfig(path: string): Promise<NodeConfig> {
  const file = await ConfigFile.read(path);
  const settings = check(file, [], configSchema, file.value);
  const written = (file.value ?? {}) as Record<string, unknown>;

  const transport = await reporting(file, ['transport'], 'transport', () =>
    loadTransport(file, written.transport),
  );
  const middleware = await loadEach(file, 'middleware', written.middleware, (at, use, options) =>
    loadMiddleware(file, at, use, options),
  );
  const uses = new Map<string, number>();
  const components = await loadEach(file, 'components', written.components, (at, use, options) => {
    const nth = (uses.get(use) ?? 0) + 1;
    uses.set(use, nth);
    return loadComponent(file, at, { use, name: nth === 1 ? use : `${use}#${nth}` }, options);
  });
  file.throwIfMistaken();

  const { name = parse(path).name, discovery, buffer, linkTimeoutMs, log, http, stopTimeoutMs } = settings!;
  const bus = { ...transport, name, middleware, discovery, buffer, linkTimeoutMs };
  const { directory, warnings } = file;
  return { name, directory, warnings, bus, components, log, http, stopTimeoutMs };
}

async function loadTransport(file: ConfigFile, written: unknown): Promise<ConnectOptions> {
  if (written === undefined) return {};
  const settings =
    typeof written === 'object' && written !== null
      ? check(file, ['transport'], transportSchema, written)
      : { use: undefined, url: check(file, ['transport'], url, written) };
  if (settings?.url === undefined) return {};
  if (settings.use === undefined) return { url: settings.url };
  const { default: factory } = (await importFrom(file.directory, settings.use)).exports;
  if (typeof factory !== 'function')
    throw new Error(`the default export of ${settings.use} must be a TransportFactory`);
  return { transport: (factory as TransportFactory)(settings.url) };
}

async function loadEach<T>(
  file: ConfigFile,
  key: string,
  list: unknown,
  load: (path: Path, use: string, options: Record<string, unknown>) => Promise<T | undefined>,
): Promise<T[]> {
  const loaded: T[] = [];
  for (const [index, written] of (Array.isArray(list) ? (list as unknown[]) : []).entries()) {
    const path = [key, index];
    const entry = check(file, path, useSchema, written);
    if (!entry) continue;
    const { use, ...options } = entry;
    const result = await reporting(file, path, use, () => load(path, use, options));
    if (result !== undefined) loaded.push(result);
  }
  return loaded;
}

async function reporting<T>(
  file: ConfigFile,
  path: Path,
  name: string,
  load: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return await load();
  } catch (error) {
    const message = messageOf(error);
    file.report(path, message.includes(name) ? message : `${name}: ${message}`);
    return undefined;
  }
}
