import type { Component, ComponentContext } from '@longeron/core';
import { importFrom, type UserModule } from '@longeron/core/internal';
import { bridgeSchema, setUpBridge } from './bridge-component.js';
import type { Buses } from './buses.js';
import type { ConfigFile, Path } from './config-file.js';
import { check } from './config-schema.js';

/** A component with its options, ready to be set up. */
export interface LoadedComponent {
  readonly name: string;
  /** Where its code is, by which an uncaught error is traced to it. */
  readonly url?: string;
  setUp(buses: Buses, context: ComponentContext): ReturnType<Component>;
}

type CheckOptions = (options: object, context: Pick<ComponentContext, 'directory'>) => unknown;

async function importAdapter(): Promise<UserModule> {
  return {
    url: import.meta.resolve('@longeron/adapter-1553'),
    exports: await import('@longeron/adapter-1553'),
  };
}

/** Finds a component's code, and has it check its options if it can. Nothing starts. */
export async function loadComponent(
  file: ConfigFile,
  path: Path,
  { name, use }: { name: string; use: string },
  options: Record<string, unknown>,
): Promise<LoadedComponent | undefined> {
  if (use === 'bridge') {
    const checked = check(file, path, bridgeSchema, options);
    return checked && { name, setUp: (buses) => setUpBridge(name, buses, checked) };
  }
  const { directory } = file;
  const { url, exports } = await (use === 'adapter-1553' ? importAdapter() : importFrom(directory, use));
  if (typeof exports.default !== 'function') {
    throw new Error('its default export must be a function that takes the bus and its options');
  }
  const component = exports.default as Component;
  if (typeof exports.checkOptions === 'function')
    await (exports.checkOptions as CheckOptions)(options, { directory });
  return { name, url, setUp: (buses, context) => component(buses.main, options, context) };
}
