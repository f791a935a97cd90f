import type { Bus } from '@longeron/core';
import { checkOptions, messageOf } from '@longeron/core/internal';
import { ADAPTER_RULES, checkCombination, icdOf, sourceOf, type AdapterOptions } from './adapter-options.js';
import { HealthMonitor, type AdapterStats } from './health/health-monitor.js';
import type { MatchSink } from './icd/matcher.js';
import type { Icd } from './icd/icd.js';
import { paced } from './pace.js';
import type { Transaction } from './protocol/transaction.js';
import { SourceMatcher } from './source-matcher.js';
import { warningHandlerOf } from './sources/source-options.js';
import type { Source } from './sources/source.js';
import { Publisher } from './topics/publisher.js';
import { GAVE_UP, until } from './until.js';

const HEALTH_INTERVAL_MS = 1000;
/** How long a stopped adapter waits for the broker. What is unsent then is left for `bus.close` to drain and count. */
const STOP_TIMEOUT_MS = 2000;

/** A running adapter. */
export interface Adapter {
  /** What it reads. Its `name` has the port that `udp://` bound. */
  readonly source: Pick<Source, 'name' | 'live' | 'channels' | 'icd' | 'stats'>;
  /** Resolves once the source has ended and the broker has every message. Rejects if reading or a publish fails. */
  readonly done: Promise<void>;
  /** Starts to decode an ICD's messages. Each replaces any message of the same name. */
  addMessages(icd: Icd): void;
  /** Stops decoding a message. False if there was none of that name. */
  removeMessage(name: string): boolean;
  /** The counts so far. Those of the input are in `source.stats()`. */
  stats(): AdapterStats;
  /** Closes the source, publishes what had already come, and settles as `done` does. */
  stop(): Promise<void>;
}

/** An adapter whose source is open, and which publishes nothing before `run`. */
export interface PreparedAdapter extends Omit<Adapter, 'done'> {
  readonly run: () => Promise<void>;
}

export async function prepareAdapter(bus: Bus, options: AdapterOptions): Promise<PreparedAdapter> {
  checkOptions('adapter-1553', options, ADAPTER_RULES);
  checkCombination(options);
  const { speed = 1, raw = true, batch, delivery, signal } = options;
  const warn = warningHandlerOf(options);
  const publisher = new Publisher(bus, { batch, delivery });
  const icd = await icdOf(options);
  const source = await sourceOf(bus, options, icd);
  const pace = source.live || speed === 'max' ? undefined : speed;
  const definitions = new SourceMatcher(source, icd ?? source.icd, warn);
  const { matcher } = definitions;
  const health = new HealthMonitor(source, matcher, pace ?? 1);
  let hasIcd = (icd ?? source.icd) !== undefined;

  const sink: MatchSink = {
    decoded(value, definition) {
      health.addDecoded(value);
      publisher.decoded(value, definition);
    },
    rejected: ({ name }) => health.addRejected(name),
  };

  function publish(transactions: readonly Transaction[]): void {
    definitions.refresh();
    health.startRun();
    for (const transaction of transactions) {
      health.add(transaction);
      if (raw) publisher.raw(transaction);
      if (hasIcd && matcher.decode(transaction, sink) === 'unmatched') health.addUnmatched();
    }
  }

  const stopping = new AbortController();
  let running: Promise<void> | undefined;
  let closing: Promise<void> | undefined;
  const closeSource = (): Promise<void> => (closing ??= source.close());

  /** Waits for the broker, but not for ever once stopped. False if it gave up. */
  async function waitFor(broker: Promise<void>): Promise<boolean> {
    if ((await until(broker, stopping.signal)) !== GAVE_UP) return true;
    if ((await until(broker, undefined, STOP_TIMEOUT_MS)) !== GAVE_UP) return true;
    warn('stopped before the broker had confirmed every message');
    return false;
  }

  let reporting = false;
  function reportHealth(): void {
    // Through an outage, reports would only pile up.
    if (reporting) return;
    reporting = true;
    void publisher
      .health(health.report())
      .catch((error: unknown) => warn(`a health report was not sent: ${messageOf(error)}`))
      .finally(() => (reporting = false));
  }

  async function pump(): Promise<void> {
    const timer = setInterval(reportHealth, HEALTH_INTERVAL_MS);
    try {
      for await (const transactions of pace ? paced(source, pace, stopping.signal, warn) : source) {
        publish(transactions);
        if (!(await waitFor(publisher.keepPace()))) return;
      }
      await waitFor(Promise.all([publisher.health(health.report()), publisher.flush()]).then(() => {}));
    } catch (error) {
      // What was published before the failure should still arrive, and the first failure is the one to tell.
      await until(publisher.flush(), undefined, STOP_TIMEOUT_MS).catch(() => {});
      throw error;
    } finally {
      clearInterval(timer);
      signal?.removeEventListener('abort', onAbort);
      await closeSource();
    }
  }

  function onAbort(): void {
    stopping.abort();
    // Whoever waits for the adapter hears of a failure to close.
    closeSource().catch(() => {});
  }
  signal?.addEventListener('abort', onAbort, { once: true });
  if (signal?.aborted) onAbort();

  return {
    source,
    run: () => (running ??= pump()),
    addMessages(more) {
      definitions.add(more);
      hasIcd = true;
    },
    removeMessage: (name) => matcher.remove(name),
    stats: () => health.stats(),
    stop() {
      onAbort();
      return running ?? closeSource();
    },
  };
}

/**
 * Publishes a source's traffic on the raw, decoded and health topics. Resolves once the source is open.
 *
 * @example
 * const adapter = await startAdapter(bus, { source: 'flight.c10', icd: 'aircraft.yaml' });
 * await adapter.done;
 */
export async function startAdapter(bus: Bus, options: AdapterOptions): Promise<Adapter> {
  const { run, ...adapter } = await prepareAdapter(bus, options);
  return { ...adapter, done: run() };
}
