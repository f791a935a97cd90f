import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  connect,
  json,
  topic,
  type Bus,
  type Codec,
  type ConnectOptions,
  type Handler,
  type ListenOptions,
  type LongeronError,
  type Topic,
  type TopicOptions,
} from '../index.js';
import type { ParamNames } from '../topic/topic.js';
import { connectBareClient } from './bare-client.js';
import { startProxy, type Proxy } from './proxy.js';
import { Recording } from './recording.js';
import type { PlainClient, PlainMessage, TestBroker, TransportUnderTest } from './target.js';
import { gate, statusOf, until, type Gate } from './waiting.js';

/** A proxy in front of the broker, and the URL that leads through it. */
export type Link = Proxy & { readonly url: string };

/** One test's buses, topics and links. It ends them all, and fails the test for an error that it did not expect. */
export class Scene {
  /** The first level of this test's topics. */
  readonly prefix = `t${randomBytes(5).toString('hex')}`;
  readonly #reports = new Map<Bus, { errors: LongeronError[]; expected: Set<string> }>();
  readonly #gates: Gate[] = [];
  readonly #endings: (() => unknown)[] = [];

  constructor(
    readonly target: TransportUnderTest,
    readonly broker: TestBroker,
  ) {}

  async play(body: (scene: Scene) => Promise<void>): Promise<void> {
    try {
      await body(this);
      assert.deepEqual(this.#unexpectedErrors(), [], 'errors$ reported what the test did not expect');
    } catch (error) {
      if (error instanceof Error) error.message += this.#unexpectedErrors().slice(0, 5).join('');
      throw error;
    } finally {
      for (const { open } of this.#gates) open();
      await Promise.all([...this.#reports.keys()].map((bus) => bus.close({ timeoutMs: 200 })));
      for (const end of this.#endings.reverse()) await end();
    }
  }

  /** Runs once the buses have closed. */
  atEnd(end: () => unknown): void {
    this.#endings.push(end);
  }

  /** A gate that opens at the end of the test, if not before. */
  gate(): Gate {
    this.#gates.push(gate());
    return this.#gates.at(-1)!;
  }

  name(levels: string): string {
    return `${this.prefix}/${levels}`;
  }

  topic<T, const Pattern extends string>(
    pattern: Pattern,
    codec: Codec<T>,
    options?: TopicOptions,
  ): Topic<T, ParamNames<Pattern>> {
    return topic(this.name(pattern) as Pattern, codec, options);
  }

  numbers(options?: TopicOptions): Topic<number> {
    return this.topic('numbers', json<number>(), options);
  }

  async bus(options: ConnectOptions = {}): Promise<Bus> {
    const bus = await connect({ url: this.broker.url, maxReconnectDelayMs: 10, ...options });
    const errors: LongeronError[] = [];
    bus.errors$.subscribe((error) => errors.push(error));
    this.#reports.set(bus, { errors, expected: new Set() });
    return bus;
  }

  /** Two buses, each on a connection of its own. */
  pair(options?: ConnectOptions): Promise<[Bus, Bus]> {
    return Promise.all([this.bus(options), this.bus(options)]);
  }

  async link(): Promise<Link> {
    const url = new URL(this.broker.url);
    const proxy = await startProxy({ host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) });
    this.atEnd(() => proxy.dispose());
    url.host = `127.0.0.1:${proxy.port}`;
    return Object.assign(proxy, { url: url.href });
  }

  /** A bus whose link the test can break. */
  async linkedBus(options?: ConnectOptions): Promise<[Bus, Link]> {
    const link = await this.link();
    const bus = await this.bus({ ...options, url: link.url });
    this.allow(bus, 'CONNECTION_LOST');
    return [bus, link];
  }

  /** Leads to a broker that allows only `allowed/...`. */
  async restrictedUrl(): Promise<string> {
    const broker = await this.target.startRestricted!();
    this.atEnd(() => broker.dispose());
    return broker.url;
  }

  async plainClient(): Promise<PlainClient> {
    const client = await (this.target.connectPlainClient?.(this.broker) ??
      connectBareClient(this.broker.url));
    this.atEnd(() => client.close());
    return client;
  }

  /** The broker messages on one topic, as they arrive. */
  async tap(name: string): Promise<PlainMessage[]> {
    const seen: PlainMessage[] = [];
    await (await this.plainClient()).subscribe(name, (message) => seen.push(message));
    return seen;
  }

  recording<T, Names extends string = string>(): Recording<T, Names> {
    return new Recording(() => this.settle());
  }

  /** Listens, notes each message as its handler starts, and then runs `handle`. */
  async record<T, Names extends string>(
    bus: Bus,
    from: Topic<T, Names, string>,
    { handle, ...options }: ListenOptions & { handle?: Handler<T, Names> } = {},
  ): Promise<Recording<T, Names>> {
    const recording = this.recording<T, Names>();
    const handler: Handler<T, Names> = (value, message) => {
      recording.handler(value, message);
      return handle?.(value, message);
    };
    await bus.listen(from, handler, options);
    return recording;
  }

  /** Lets all that is on its way arrive: one round trip takes it to the broker, and a second brings it back. */
  async settle(): Promise<void> {
    for (let round = 0; round < 2; round++) {
      const connected = [...this.#reports.keys()].filter((bus) => statusOf(bus).state === 'connected');
      await Promise.all(connected.map((bus) => bus.flush()));
      await nextTurn();
    }
  }

  /** The bus may report errors with these codes. */
  allow(bus: Bus, ...codes: string[]): void {
    for (const code of codes) this.#reports.get(bus)!.expected.add(code);
  }

  /** The bus must report an error with this code. */
  async reported(bus: Bus, code: string): Promise<LongeronError> {
    this.allow(bus, code);
    const find = (): LongeronError | undefined =>
      this.#reports.get(bus)!.errors.find((error) => error.code === code);
    await until(find).catch(() => assert.fail(`errors$ never reported ${code}`));
    return find()!;
  }

  #unexpectedErrors(): string[] {
    return [...this.#reports.values()]
      .flatMap(({ errors, expected }) => errors.filter((error) => !expected.has(error.code)))
      .map((error) => `\nerrors$: ${error.code}: ${error.message}`);
  }
}
