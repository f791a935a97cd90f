import type { ComponentHooks } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Logger } from 'pino';
import { untilAborted } from '../shell/stop-signal.js';
import { Buses, type NamedBus } from './buses.js';
import type { LoadedComponent } from './load-component.js';
import type { NodeConfig } from './load-config.js';

interface Running {
  readonly name: string;
  readonly hooks: ComponentHooks;
  /** Settles when its source has ended or failed. */
  source?: Promise<void>;
}

/** The life of a config's components: all are set up, then all started, and at last stopped in reverse order. */
export class Node {
  readonly #stopping = new AbortController();
  readonly #running: Running[] = [];
  #buses: Buses | undefined;
  #ready = false;
  #failed = false;

  constructor(
    private readonly config: NodeConfig,
    private readonly log: Logger,
  ) {}

  get buses(): readonly NamedBus[] {
    return this.#buses?.all ?? [];
  }

  get failed(): boolean {
    return this.#failed;
  }

  get whyNotReady(): string | undefined {
    if (this.#stopping.signal.aborted) return 'stopping';
    if (!this.#ready) return 'starting';
    const offline = this.buses.find(({ connected }) => !connected);
    return offline && `bus ${offline.name} is not connected`;
  }

  /** Resolves once the node has stopped, by `stop` or by a failure, and has drained. */
  async run(events: { listening(): void; sourcesEnded(): void }): Promise<void> {
    const stopRequested = untilAborted(this.#stopping.signal);
    const setUp = this.#setUp().catch((error) => this.#fail(undefined, error));
    await Promise.race([setUp, stopRequested]);
    if (!this.#stopping.signal.aborted) {
      this.#ready = true;
      events.listening();
      const sources = this.#running.flatMap((component) => this.#start(component) ?? []);
      void Promise.all(sources).then(() => {
        if (sources.length > 0 && !this.#stopping.signal.aborted) events.sourcesEnded();
      });
    }
    await stopRequested;
    await this.#inTime(setUp);
    await this.#drain();
  }

  stop(): void {
    this.#stopping.abort();
  }

  /** Stops the node for an error that nothing caught, blaming the component whose code is in its stack. */
  crash(error: unknown): void {
    const stack = (error instanceof Error && error.stack) || '';
    const inStack = ({ url }: LoadedComponent): boolean =>
      url?.startsWith('file:') === true && (stack.includes(url) || stack.includes(fileURLToPath(url)));
    this.#fail(this.config.components.find(inStack)?.name, error);
  }

  async #setUp(): Promise<void> {
    const { bus, components, directory } = this.config;
    const { signal } = this.#stopping;
    const buses = (this.#buses = await Buses.connect(bus, this.log));
    for (const component of components) {
      if (signal.aborted) return;
      const { name } = component;
      await this.#attempt(name, async () => {
        const hooks = await component.setUp(buses, {
          directory,
          signal,
          log: this.log.child({ component: name }),
        });
        if (hooks) this.#running.push({ name, hooks });
      });
    }
    // A component may have subscribed to a subject, which has no promise to await.
    if (!signal.aborted) await Promise.all(this.buses.map((named) => named.bus.flush()));
  }

  #start(component: Running): Promise<void> | undefined {
    const { name, hooks } = component;
    if (typeof hooks.start !== 'function') return undefined;
    return (component.source = this.#attempt(name, () => hooks.start?.()));
  }

  async #drain(): Promise<void> {
    const overdue = new Error(`it did not stop within ${this.config.stopTimeoutMs} ms`);
    const finish = async (name: string, work: Promise<void> | undefined): Promise<void> => {
      if (!(await this.#inTime(work))) this.#fail(name, overdue);
    };
    await Promise.all(this.#running.map(({ name, source }) => finish(name, source)));
    // What the sources sent last reaches this node's listeners before those are stopped.
    const online = this.buses.filter(({ connected }) => connected);
    await this.#inTime(Promise.allSettled(online.map(({ bus }) => bus.flush())));
    for (const { name, hooks } of this.#running.toReversed()) {
      await finish(
        name,
        this.#attempt(name, () => hooks.stop?.()),
      );
    }
    await this.#buses?.close(this.config.stopTimeoutMs);
  }

  #inTime(work: Promise<unknown> | undefined): Promise<boolean> {
    return Promise.race([Promise.resolve(work).then(() => true), delay(this.config.stopTimeoutMs, false)]);
  }

  async #attempt(name: string, work: () => void | Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(this.#stopping.signal.aborted && isAbort(error))) this.#fail(name, error);
    }
  }

  #fail(component: string | undefined, error: unknown): void {
    this.#failed = true;
    const stack = process.env.LONGERON_DEBUG && error instanceof Error ? error.stack : undefined;
    const subject = component === undefined ? 'the node' : `component ${component}`;
    this.log.error({ component }, `${subject} failed: ${stack ?? messageOf(error)}`);
    this.stop();
  }
}

/** Rejecting is how Node's own functions, and core's, answer the signal that a component passes them. */
function isAbort(error: unknown): boolean {
  return (
    error instanceof Error &&
    (error.name === 'AbortError' || (error as { code?: unknown }).code === 'ABORTED')
  );
}
