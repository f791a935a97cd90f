import { connect, type Bus, type ConnectOptions } from '@longeron/core';
import type { Logger } from 'pino';
import { watchBus } from '../shell/watch-bus.js';

/** One of a node's connections. */
export interface NamedBus {
  readonly name: string;
  readonly bus: Bus;
  connected: boolean;
}

/** A node's own bus, and those that its bridges open. */
export class Buses {
  /** In the order in which messages flow, so that each can drain into the next as they close. */
  readonly all: NamedBus[];

  static async connect(options: ConnectOptions, log: Logger): Promise<Buses> {
    return new Buses(await connect(options), options, log);
  }

  private constructor(
    readonly main: Bus,
    private readonly options: ConnectOptions,
    private readonly log: Logger,
  ) {
    this.all = [this.#watch('main', main)];
  }

  async open(component: string, role: 'from' | 'to', url: string): Promise<Bus> {
    const { name, discovery, buffer, linkTimeoutMs } = this.options;
    const bus = await connect({ url, name, discovery, buffer, linkTimeoutMs });
    this.all.splice(role === 'from' ? 0 : this.all.length, 0, this.#watch(`${component}:${role}`, bus));
    return bus;
  }

  async close(timeoutMs: number): Promise<void> {
    for (const { bus } of this.all) await bus.close({ timeoutMs });
  }

  #watch(name: string, bus: Bus): NamedBus {
    const named = { name, bus, connected: true };
    bus.status$.subscribe(({ state }) => (named.connected = state === 'connected'));
    watchBus(bus, this.log.child({ bus: name }));
    return named;
  }
}
