import type { Matcher } from '../icd/matcher.js';
import type { DecodedMessage } from '../icd/model.js';
import { millisecondsOf } from '../protocol/time.js';
import type { Transaction } from '../protocol/transaction.js';
import type { Source, SourceStats } from '../sources/source.js';
import { ChannelHealth } from './channel-health.js';
import { MAX_CHANNELS } from './channel-traffic.js';
import type { Health, InputGaps } from './health.js';

/** What an adapter has done so far. */
export interface AdapterStats {
  /** All that the source gave, with errors or without. */
  readonly transactions: number;
  /** Messages. One RT-to-RT transfer can be two. */
  readonly decoded: number;
  /** Messages that `rejectWhen` turned away. */
  readonly rejected: number;
  /** Sound transactions with data that no message of the ICD describes. */
  readonly unmatched: number;
  /** By name, for the messages that have come. */
  readonly messages: Readonly<Record<string, { readonly decoded: number; readonly rejected: number }>>;
}

function gapsOf(stats: SourceStats | undefined, channel: number): InputGaps {
  return {
    missingPackets: stats?.missingPackets[channel] ?? 0,
    overflows: stats?.overflows[channel] ?? 0,
    damagedPlaces: Object.values(stats?.damage ?? {}).reduce((sum, { count }) => sum + count, 0),
    lostDatagrams: stats?.datagrams?.lost ?? 0,
    reconnects: stats?.reconnects ?? 0,
  };
}

/** Counts what passes through an adapter, and makes the health reports. */
export class HealthMonitor {
  readonly #channels = new Map<number, ChannelHealth>();
  /** Keeps the totals right for channels past the limit, which get no reports. */
  readonly #others = new ChannelHealth(0);
  #current = this.#others;
  #currentId = -1;
  #latestTime: string | undefined;

  constructor(
    private readonly source: Source,
    private readonly matcher: Matcher,
    private readonly speed: number,
  ) {}

  /** Call it before each run of transactions. */
  startRun(): void {
    this.#currentId = -1;
  }

  /** Counts a transaction. The three calls below then say what became of it. */
  add(transaction: Transaction): void {
    if (transaction.channel !== this.#currentId) {
      this.#currentId = transaction.channel;
      this.#current = this.#channel(transaction.channel);
      this.#current.hear(this.#pacedMs());
    }
    this.#latestTime = transaction.time;
    this.#current.traffic.add(transaction);
    if (transaction.errors.length === 0) return;
    for (const { name } of this.matcher.candidates(transaction)) {
      this.#current.counterOf(name).addErrors(transaction.errors);
    }
  }

  addDecoded({ message, time }: DecodedMessage): void {
    const counter = this.#current.counterOf(message);
    counter.count++;
    counter.lastTime = time;
  }

  addRejected(name: string): void {
    this.#current.counterOf(name).rejected++;
  }

  addUnmatched(): void {
    this.#current.unmatched++;
  }

  /** A report for each channel, on the time since the last call. */
  report(): Health[] {
    const { channels } = this.source;
    for (const id of channels.keys()) this.#channel(id);
    const stats = this.source.stats?.();
    const recordedMs = this.#latestTime === undefined ? 0 : millisecondsOf(this.#latestTime);
    const moment = { pacedMs: this.#pacedMs(), recordedMs };
    const seen = new Set([...this.#channels.values()].flatMap(({ messages }) => [...messages.keys()]));

    return [...this.#channels].map(([channel, health]) => {
      // A message that names no channel is not missed on one bus while it is running on another.
      const expected = this.matcher.messages.filter(
        (message) =>
          this.matcher.appliesTo(message, channel) &&
          (message.channels.length > 0 || health.messages.has(message.name) || !seen.has(message.name)),
      );
      const name = channels.get(channel)?.[0];
      return { channel, name, gaps: gapsOf(stats, channel), ...health.report(expected, moment) };
    });
  }

  stats(): AdapterStats {
    const totals = { transactions: 0, decoded: 0, rejected: 0, unmatched: 0 };
    const byName = new Map<string, { decoded: number; rejected: number }>();
    for (const { traffic, messages, unmatched } of [...this.#channels.values(), this.#others]) {
      totals.transactions += traffic.total.count;
      totals.unmatched += unmatched;
      for (const [name, { count, rejected }] of messages) {
        const before = byName.get(name) ?? { decoded: 0, rejected: 0 };
        byName.set(name, { decoded: before.decoded + count, rejected: before.rejected + rejected });
        totals.decoded += count;
        totals.rejected += rejected;
      }
    }
    return { ...totals, messages: Object.fromEntries(byName) };
  }

  #channel(id: number): ChannelHealth {
    let health = this.#channels.get(id);
    if (!health && this.#channels.size < MAX_CHANNELS) {
      this.#channels.set(id, (health = new ChannelHealth(this.#pacedMs())));
    }
    return health ?? this.#others;
  }

  #pacedMs(): number {
    return performance.now() * this.speed;
  }
}
