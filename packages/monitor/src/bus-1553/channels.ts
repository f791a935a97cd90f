import { bytes, topic as defineTopic } from '@longeron/core';
import type { Cell, ChannelsAnswer, Health, Tally } from '../api.js';
import { nowMs } from '../traffic/rate-meter.js';
import { summarize } from '../traffic/topic-answers.js';
import type { TrackedTopic, Traffic } from '../traffic/traffic.js';
import { own } from '../values/path.js';
import { decodeWith, listAt, numberAt, parseAddress, type Address } from './payloads.js';

const CHANNEL_TOPIC = /^1553\/(?:raw|health)\/(\d{1,10})(?:\/(.+))?$/;

/** The 1553 channels, and one of them by terminal and subaddress. */
export function answerChannels(traffic: Traffic, wanted: string | null): ChannelsAnswer {
  const rawTopics = new Map<string, [Address, TrackedTopic][]>();
  for (const topic of traffic.topics.values()) {
    const [, id, rest = ''] = CHANNEL_TOPIC.exec(topic.name) ?? [];
    if (id === undefined) continue;
    if (!rawTopics.has(id)) rawTopics.set(id, []);
    const address = parseAddress(rest);
    if (address) rawTopics.get(id)!.push([address, topic]);
  }

  const ids = [...rawTopics.keys()].sort((a, b) => Number(a) - Number(b));
  const shown = ids.find((id) => id === wanted) ?? ids[0];
  let cells: Cell[] = [];
  const channels = ids.map((id) => {
    const topic = traffic.topics.get(`1553/health/${id}`);
    const report = topic && decodeWith(traffic.readerOf(topic), topic.payload);
    if (id === shown) cells = cellsOf(traffic, id, rawTopics.get(id)!, report);
    return { id, health: topic && report ? healthOf(topic, report) : undefined };
  });
  return { channels, shown, cells };
}

function healthOf(topic: TrackedTopic, report: object): Health {
  const { ageMs, stale = false } = summarize(topic, topic.reader);
  const name = own(report, 'name');
  return {
    name: typeof name === 'string' ? name : undefined,
    ageMs,
    stale,
    count: numberAt(report, 'count'),
    rateHz: numberAt(report, 'rateHz'),
    busLoadPercent: numberAt(report, 'busLoadPercent'),
    errors: tallyAt(report, 'errors'),
    gaps: tallyAt(report, 'gaps'),
    silentTerminals: listAt(report, 'silentTerminals', 'number'),
    staleMessages: listAt(report, 'staleMessages', 'string'),
  };
}

/** The adapter's report knows more, such as errors. The raw topics stand in for it until it comes. */
function cellsOf(traffic: Traffic, channel: string, raw: [Address, TrackedTopic][], report: unknown): Cell[] {
  const cells = new Map<string, Cell & { messages: Cell['messages'][number][] }>();
  const keyOf = (row: unknown): string =>
    ['rt', 'direction', 'subaddress'].map((key) => String(own(row, key))).join('/');

  for (const [address, { meter }] of raw) {
    const rateHz = meter.rateHz(nowMs());
    cells.set(keyOf(address), { ...address, count: meter.count, rateHz, errors: [], messages: [] });
  }
  const messages = listAt(report, 'messages', 'object');
  for (const row of [...messages, ...listAt(report, 'subaddresses', 'object')]) {
    const address = parseAddress(keyOf(row));
    if (!address) continue;
    const counts = { count: numberAt(row, 'count'), rateHz: numberAt(row, 'rateHz') };
    cells.set(keyOf(row), { ...address, ...counts, errors: tallyAt(row, 'errors'), messages: [] });
  }
  for (const row of messages) {
    const name = String(own(row, 'name'));
    const topic = traffic.topics.get(decodedTopic(channel, name))?.name;
    cells.get(keyOf(row))?.messages.push({ name, topic, stale: own(row, 'stale') === true });
  }
  return [...cells.values()];
}

function tallyAt(value: unknown, key: string): Tally {
  const counts = own(value, key);
  return Object.keys(counts ?? {})
    .map((kind) => [kind, numberAt(counts, kind)] as const)
    .filter(([, count]) => count > 0);
}

const DECODED = defineTopic('1553/decoded/{channel}/{message}', bytes());

function decodedTopic(channel: string, message: string): string {
  try {
    return DECODED.with({ channel, message }).toString();
  } catch {
    // No topic can have this name, so there is none to link to.
    return '';
  }
}
