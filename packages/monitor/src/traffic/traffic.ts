import type { Message } from '@longeron/core';
import { isDeepStrictEqual } from 'node:util';
import type { Reader } from '../values/reader.js';
import { History, HistoryBudget } from './history.js';
import { nowMs, RateMeter } from './rate-meter.js';
import type { Readers } from './readers.js';

const MAX_HISTORY_BYTES = 64 * 1024 * 1024;
const MAX_LATEST_BYTES = 64 * 1024 * 1024;
const MAX_PAYLOAD_BYTES = 1024 * 1024;
/** What is kept of a payload that is too large. */
const EXCERPT_BYTES = 256;
const MAX_HEADER_CHARACTERS = 2048;
const NO_HEADERS: readonly [string, string][] = [];

/** What is known of one concrete topic. */
export interface TrackedTopic {
  readonly name: string;
  readonly meter: RateMeter;
  reader: Reader;
  /** The directory's version when the reader was chosen. */
  readerVersion: number;
  /** Replaced when the schema changes, because the new one would misread the old payloads. */
  history: History;
  /** The latest payload: only its start, if it is shorter than `bytes`. */
  payload: Uint8Array;
  bytes: number;
  headers: readonly [string, string][];
  retained: boolean;
}

/** Every topic that has been heard. Nothing is decoded here: a message costs a count and a copy. */
export class Traffic {
  readonly topics = new Map<string, TrackedTopic>();
  readonly meter = new RateMeter();
  /** Messages on topics past the bound. */
  untracked = 0;
  readonly #budget = new HistoryBudget(MAX_HISTORY_BYTES);
  #latestBytes = 0;
  #version = 0;

  constructor(
    private readonly readers: Readers,
    private readonly maxTopics: number,
  ) {}

  add({ topic: name, value: payload, headers, retained }: Message<Uint8Array, string>): void {
    const atMs = nowMs();
    if (!retained) this.meter.add(atMs);
    const topic = this.topics.get(name) ?? this.#track(name);
    if (!topic) return void this.untracked++;
    if (topic.readerVersion !== this.#version) this.#chooseReader(topic);

    this.#latestBytes -= topic.payload.length;
    const fits = payload.length <= Math.min(MAX_PAYLOAD_BYTES, MAX_LATEST_BYTES - this.#latestBytes);
    topic.payload = fits ? payload : new Uint8Array(payload.subarray(0, EXCERPT_BYTES));
    this.#latestBytes += topic.payload.length;
    topic.bytes = payload.length;
    topic.headers = headersToKeep(headers);
    topic.retained = retained;
    topic.meter.add(atMs);
    if (payload.length <= MAX_PAYLOAD_BYTES) topic.history.add(atMs, payload);
  }

  /** Has each topic look at discovery again. One with a schema waits for its next message, which may need another. */
  schemasChanged(): void {
    this.#version++;
  }

  /** The reader of a topic's latest payload, whose schema may have been announced since it came. */
  readerOf(topic: TrackedTopic): Reader {
    if (!topic.reader.schema && topic.readerVersion !== this.#version) this.#chooseReader(topic);
    return topic.reader;
  }

  #track(name: string): TrackedTopic | undefined {
    if (this.topics.size >= this.maxTopics) return undefined;
    const topic: TrackedTopic = {
      name,
      meter: new RateMeter(),
      reader: this.readers.guesser,
      readerVersion: -1,
      history: new History(this.#budget),
      payload: new Uint8Array(),
      bytes: 0,
      headers: NO_HEADERS,
      retained: false,
    };
    this.topics.set(name, topic);
    return topic;
  }

  #chooseReader(topic: TrackedTopic): void {
    const before = topic.reader.schema;
    topic.reader = this.readers.choose(topic.name, topic.reader);
    topic.readerVersion = this.#version;
    if (before && !isDeepStrictEqual(before, topic.reader.schema)) topic.history = new History(this.#budget);
  }
}

function headersToKeep(headers: Message<unknown>['headers']): readonly [string, string][] {
  const entries = Object.entries(headers);
  if (entries.length === 0) return NO_HEADERS;
  let room = MAX_HEADER_CHARACTERS;
  const kept = entries.filter(([name, value]) => (room -= name.length + value.length + 16) >= 0);
  return kept.length < entries.length ? [...kept, ['…', `${entries.length - kept.length} more`]] : kept;
}
