import type { Bus } from './bus/bus.js';

/**
 * One part of a node that `longeron run` starts: the default export of a module named by `use`. It sets up its
 * listeners and returns. Anything that publishes of its own accord belongs in the `start` that it may return.
 */
export type Component<Options = Record<string, unknown>> = (
  bus: Bus,
  options: Options,
  context: ComponentContext,
) => void | ComponentHooks | Promise<void | ComponentHooks>;

/** What a node gives each component. */
export interface ComponentContext {
  /** The config file's folder, to which paths in the options are relative. */
  readonly directory: string;
  /** Aborted when the node begins to stop. */
  readonly signal: AbortSignal;
  /** The node's log. */
  readonly log: { info(message: string): void; warn(message: string): void; error(message: string): void };
}

/** What a node does with a component after setting it up. */
export interface ComponentHooks {
  /** Runs once all components are set up, until the source ends or the signal is aborted. A throw stops the node. */
  start?(): void | Promise<void>;
  /** Runs before the bus closes. */
  stop?(): void | Promise<void>;
}
