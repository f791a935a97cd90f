import type { Transaction, WordsAnswer } from '../api.js';
import type { History } from '../traffic/history.js';
import type { TrackedTopic, Traffic } from '../traffic/traffic.js';
import { own } from '../values/path.js';
import { decodeWith, listAt, parseAddress, type Address } from './payloads.js';

const SEARCH_MS = 20;
/** A transaction has at most 32, unless a terminal babbles. */
const MAX_DATA_WORDS = 256;

/** Finds the raw words of a chosen message. */
export class Words {
  /** How far each topic's history has been searched for errors, and the last that was found. */
  readonly #searches = new WeakMap<History, { cursor: number; failed?: Transaction }>();

  constructor(private readonly traffic: Traffic) {}

  /** `id` is `CHANNEL/RT/DIRECTION/SUBADDRESS`. */
  answer(id: string): WordsAnswer {
    const [channel = '', ...rest] = id.split('/');
    const address = parseAddress(rest.join('/'));
    if (!address) return {};
    const topic = this.traffic.topics.get(`1553/raw/${id}`) ?? this.#receiverOf(channel, address);
    return topic ? { latest: this.#read(topic, topic.payload), latestFailed: this.#latestFailed(topic) } : {};
  }

  /** An RT-to-RT transfer is published under its receiver, and names its sender in the second command. */
  #receiverOf(channel: string, { rt, direction, subaddress }: Address): TrackedTopic | undefined {
    if (direction !== 'transmit') return undefined;
    const sender = (rt << 6) | (1 << 5) | subaddress;
    for (const topic of this.traffic.topics.values()) {
      if (!topic.name.startsWith(`1553/raw/${channel}/`)) continue;
      const second = this.#read(topic, topic.payload)?.commands[1];
      if (second !== undefined && second >> 5 === sender) return topic;
    }
    return undefined;
  }

  #latestFailed(topic: TrackedTopic): Transaction | undefined {
    const search = this.#searches.get(topic.history) ?? { cursor: 0 };
    if (!topic.reader.schema) return undefined;
    this.#searches.set(topic.history, search);
    const deadline = performance.now() + SEARCH_MS;
    for (const { index, payload } of topic.history.since(search.cursor)) {
      const transaction = this.#read(topic, payload);
      if (transaction?.errors.length) search.failed = transaction;
      search.cursor = index + 1;
      if (performance.now() > deadline) break;
    }
    return search.failed;
  }

  #read(topic: TrackedTopic, payload: Uint8Array): Transaction | undefined {
    const value = decodeWith(this.traffic.readerOf(topic), payload);
    const commands = listAt(value, 'commands', 'number').slice(0, 2);
    if (commands.length === 0) return undefined;
    return {
      time: String(own(value, 'time')),
      bus: String(own(value, 'bus')),
      kind: String(own(value, 'kind')),
      direction: String(own(value, 'direction')),
      commands,
      statuses: listAt(value, 'statuses', 'number').slice(0, 2),
      data: listAt(value, 'data', 'number').slice(0, MAX_DATA_WORDS),
      errors: listAt(value, 'errors', 'string'),
    };
  }
}
