import type { Component, ComponentContext } from '@longeron/core';
import { checkOptions as checkAgainst, is } from '@longeron/core/internal';
import { ADAPTER_RULES, checkCombination, icdOf, type AdapterOptions } from './adapter-options.js';
import { prepareAdapter } from './adapter.js';
import { checkSource } from './sources/open-source.js';

/** The keys of an `adapter-1553` component in a node's config: those of `startAdapter` that YAML can hold. */
export interface ComponentOptions extends Omit<AdapterOptions, 'directory' | 'signal' | 'onWarning'> {
  /** A path from the config's folder, `-`, `udp://`, `tcp://` or `sim:`. */
  readonly source?: string;
  /** The ICD's path from the config's folder. */
  readonly icd?: string;
}

const NODE_KEYS = ['directory', 'signal', 'onWarning'];

const RULES = {
  ...Object.fromEntries(Object.entries(ADAPTER_RULES).filter(([key]) => !NODE_KEYS.includes(key))),
  source: is.text,
  icd: is.text,
};

/** Throws if the component's options, ICD or source are wrong, and opens no socket. `longeron run --check` calls it. */
export async function checkOptions(
  options: ComponentOptions,
  { directory }: Pick<ComponentContext, 'directory'>,
): Promise<void> {
  checkAgainst('adapter-1553', options, RULES);
  checkCombination(options);
  // The component itself gives the warnings when it starts.
  const quiet = { directory, onWarning: () => {} };
  const icd = await icdOf({ ...options, ...quiet });
  if (options.source !== undefined) await checkSource(options.source, { icd, ...quiet });
  if (options.device === undefined) return;
  const { checkDevice } = await import('./device/mount.js');
  await checkDevice(options.device, options.transmit ?? [], { icd, ...quiet });
}

/** The adapter as a part of a node: `use: adapter-1553`. */
export const component: Component<ComponentOptions> = async (bus, options, { directory, signal, log }) => {
  checkAgainst('adapter-1553', options, RULES);
  const onWarning = (message: string): void => log.warn(message);
  const adapter = await prepareAdapter(bus, { ...options, directory, signal, onWarning });
  const { name, live } = adapter.source;
  return {
    async start() {
      log.info(live ? `listening on ${name}` : `reading ${name}`);
      await adapter.run();
      const { transactions, decoded, rejected, unmatched } = adapter.stats();
      log.info(
        `${name}: ${transactions} transactions, ${decoded} decoded, ${rejected} rejected, ${unmatched} unmatched`,
      );
    },
    // A failure while running has already been thrown by `start`.
    stop: () => adapter.stop().catch(() => {}),
  };
};
