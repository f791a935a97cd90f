import { LongeronError } from '@longeron/core';
import { Matcher } from '../icd/matcher.js';
import type { MessageDefinition } from '../icd/model.js';
import type { Icd } from '../icd/icd.js';
import { formatTime, TICKS_PER_SECOND } from '../protocol/time.js';
import type { Transaction } from '../protocol/transaction.js';
import { SimulatedChannel } from './channel.js';
import { exampleFlight, exampleIcd } from './example-flight.js';
import { madeUpWords } from './made-up-words.js';
import { loadOf, planOf } from './plan.js';
import { faultsOf, type Settings } from './settings.js';

/** The example has a few faults, so that a first look shows retries and errors. */
const EXAMPLE_FAULT_CHANCE = 0.001;

/** The buses that an ICD describes, in simulated time. */
export interface Simulation {
  readonly icd: Icd;
  readonly names: ReadonlyMap<number, readonly string[]>;
  readonly channels: ReadonlyMap<number, SimulatedChannel>;
  /** The scheduled transactions that begin before this many ticks since the start, and were not given yet. */
  advance(until: number): Transaction[];
}

/** With no ICD, it simulates the example's flight. */
export function simulate(
  given: Icd | undefined,
  settings: Settings,
  startMs: number,
  onWarning: (message: string) => void,
): Simulation {
  const icd = given ?? exampleIcd();
  if (icd.messages.length === 0) throw new LongeronError('INVALID_ICD', 'the ICD has no message to simulate');
  const faults = faultsOf(settings, given ? 0 : EXAMPLE_FAULT_CHANCE);
  const wordsAt = given ? madeUpWords(icd.messages, settings.seed, onWarning) : exampleFlight(settings.seed);
  const [startSecond, startTicks] = [
    Math.floor(startMs / 1000),
    (startMs % 1000) * (TICKS_PER_SECOND / 1000),
  ];
  const timeAt = (ticks: number): string => formatTime(startSecond, startTicks + ticks);

  const names = channelsOf(icd.messages);
  const matcher = new Matcher(icd);
  matcher.setChannelNames(names);
  const channels = new Map<number, SimulatedChannel>();
  for (const id of names.keys()) {
    const messages = icd.messages.filter((message) => matcher.appliesTo(message, id));
    const plan = planOf(messages, settings);
    const load = loadOf(plan);
    if (load > 1) {
      onWarning(
        `channel ${id} needs ${Math.ceil(load * 100)}% of the bus's time, so every message runs below its rate; ` +
          'lower the rates, or spread the messages over more channels',
      );
    }
    channels.set(id, new SimulatedChannel({ id, messages, plan, settings, faults, wordsAt, timeAt }));
  }

  const advance = (until: number): Transaction[] => {
    const transactions = [...channels.values()].flatMap((channel) => channel.advance(until));
    return channels.size > 1 ? transactions.sort(byTime) : transactions;
  };
  return { icd, names, channels, advance };
}

const byTime = (a: Transaction, b: Transaction): number => (a.time < b.time ? -1 : Number(a.time > b.time));

function channelsNamedBy({ channels, busName }: MessageDefinition): readonly (number | string)[] {
  return busName === undefined ? channels : [...channels, busName];
}

/** Every channel that the ICD mentions, or else channel 1. One that it names gets the lowest free id. */
function channelsOf(messages: readonly MessageDefinition[]): Map<number, [string]> {
  const mentioned = [...new Set(messages.flatMap(channelsNamedBy))];
  const ids = mentioned.length > 0 ? mentioned.filter((channel) => typeof channel === 'number') : [1];
  const channels = new Map(ids.map((id): [number, [string]] => [id, [`Simulated bus ${id}`]]));
  let free = 1;
  for (const name of mentioned.filter((channel) => typeof channel === 'string')) {
    while (channels.has(free)) free++;
    channels.set(free, [name]);
  }
  return new Map([...channels].sort(([a], [b]) => a - b));
}
