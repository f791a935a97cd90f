import type { Counts, Stats } from '@longeron/core';
import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { NamedBus } from './buses.js';

const BY_PATTERN: Readonly<Record<keyof Counts, string>> = {
  published: 'Messages handed to the transport',
  received: 'Messages that arrived, once for each listener',
  dropped: 'Messages given up by a full queue',
  failed: 'Messages not sent, not decoded, or failed in the handler on every attempt',
  refused: 'Messages turned away by middleware',
  skipped: 'Messages passed over by middleware',
  retried: 'Further attempts of a handler',
  deadLettered: 'Messages sent to a dead-letter topic',
};

/** The buses' counts, read when they are scraped, so that they cost nothing per message. */
export function createMetrics(buses: () => readonly NamedBus[]): Registry {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });

  for (const [kind, help] of Object.entries(BY_PATTERN)) {
    new Counter({
      name: `longeron_messages_${kind.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)}_total`,
      help,
      labelNames: ['bus', 'pattern'],
      registers,
      collect() {
        this.reset();
        for (const { name, bus } of buses()) {
          for (const [pattern, counts] of Object.entries(bus.stats().topics)) {
            this.inc({ bus: name, pattern }, counts[kind as keyof Counts]);
          }
        }
      },
    });
  }

  const byBus = (
    Metric: typeof Counter | typeof Gauge,
    name: string,
    help: string,
    read: (stats: Stats, named: NamedBus) => number,
  ): void => {
    const collect = (): void => {
      metric.reset();
      for (const named of buses()) metric.inc({ bus: named.name }, read(named.bus.stats(), named));
    };
    const metric: Counter<'bus'> | Gauge<'bus'> = new Metric({
      name,
      help,
      labelNames: ['bus'],
      registers,
      collect,
    });
  };
  byBus(Gauge, 'longeron_connected', 'Whether the broker is connected', (_, { connected }) =>
    Number(connected),
  );
  byBus(
    Gauge,
    'longeron_messages_buffered',
    'Messages waiting to be sent or acknowledged',
    (s) => s.buffered,
  );
  byBus(
    Counter,
    'longeron_messages_unconfirmed_total',
    'Messages under way when a link broke',
    (s) => s.unconfirmed,
  );
  byBus(Counter, 'longeron_reconnects_total', 'Connections made again', (s) => s.reconnects);
  return registry;
}
