import { LongeronError } from '@longeron/core';
import type { Headers } from '@longeron/core/transport';
import { randomUUID } from 'node:crypto';
import { arrivalOf, encodeHeaders, type Arrival } from '../message.js';
import { covers, isSystemSubject, startsWithWildcard, toSubject } from '../subjects.js';
import { ERRORS, type JetStreamApi } from './api.js';
import { namedStream, ownStream, shortfall } from './own-stream.js';
import { Room } from './room.js';
import { StreamWriter, type Destination } from './writer.js';

const OWN_STREAM = 'LONGERON_RETAINED';
const PREFIX = '_longeron.retained.';
const PARALLEL_READS = 16;
const CREATION_MS = 500;

/** Each retained topic's last value, in a stream of its own. Its subjects have a prefix, so it captures no topic. */
export class RetainedValues implements Destination {
  readonly #api: JetStreamApi;
  readonly #name: string;
  readonly #writer: StreamWriter;
  #room: Room | undefined;

  constructor(api: JetStreamApi) {
    this.#api = api;
    this.#name = api.link.settings.retainedStream ?? OWN_STREAM;
    this.#writer = new StreamWriter(api.link, this);
  }

  /** Stores a value, or clears it if it is empty. Resolves to its place. Throws at once if it is too large. */
  store(topic: string, payload: Uint8Array, given: Headers | undefined, id?: string): Promise<number> {
    const subject = PREFIX + toSubject(topic);
    // A copy without an id of its own gets one for the stream alone. It is longer than the live copy's header.
    const headers = encodeHeaders(given, id ?? `retained-${randomUUID()}`);
    this.#api.link.limits.checkMessage(
      toSubject(topic),
      payload.length,
      id ? encodeHeaders(given, id, 2 ** 53) : headers,
    );
    const makesRoom = payload.length === 0;
    const write = { topic, filter: topic, subject, payload, headers, makesRoom, isExpendable: !id };
    const stored = this.#writer.write(write);
    if (makesRoom) stored.then((sequence) => this.#remove(sequence)).catch(() => undefined);
    return stored;
  }

  /** Reads the values under a filter. It creates nothing on the server, not even a consumer. */
  async read(filter: string, take: (arrival: Arrival, sequence: number) => void): Promise<void> {
    const subject = toSubject(filter);
    if (this.#name !== OWN_STREAM) await this.#open();
    // nats-server 2.9 shows a stream that it is still creating as empty, and crashes if it is read.
    if (!(await this.#api.stream(this.#name))?.state.messages) return;
    const subjects = /[*>]/.test(subject) ? await this.#list(subject) : [subject];
    const unread = subjects.values();
    const readOn = async (): Promise<void> => {
      for (const next of unread) {
        const stored = await this.#api.callUnless(
          [ERRORS.noMessage, ERRORS.streamNotFound],
          `read the retained value of ${next}`,
          ({ streams }) => streams.getMessage(this.#name, { last_by_subj: PREFIX + next }),
        );
        if (!stored?.data.length) continue;
        const arrival = arrivalOf(next, { data: stored.data, headers: stored.header }, true);
        if (arrival.id?.startsWith('retained-')) arrival.id = undefined;
        take(arrival, stored.seq);
      }
    };
    await Promise.all(Array.from({ length: PARALLEL_READS }, readOn));
  }

  known(): Room | undefined {
    return this.#room;
  }

  async find(): Promise<void> {
    this.#room = await this.#open();
  }

  forget(): void {
    this.#room = undefined;
  }

  async #open(): Promise<Room> {
    const [api, name] = [this.#api, this.#name];
    if (api.link.settings.retainedStream !== undefined) {
      const info = await namedStream(api, name, 'retainedStream');
      if (info.config.subjects?.some((subject) => covers(subject, `${PREFIX}>`))) return new Room(api, info);
      throw new LongeronError(
        'INVALID_OPTION',
        `the stream ${name} must capture ${PREFIX}> to be a retainedStream`,
      );
    }
    const info = await ownStream(api, {
      name,
      description: 'The last value of each retained topic of Longeron',
      subjects: [`${PREFIX}>`],
      max_msgs_per_subject: 1,
    });
    const raised = shortfall(info.config, api.link.settings);
    if (!raised) return new Room(api, info);
    // Another process may be creating it, and a change would then crash nats-server 2.9.
    if (info.state.last_seq === 0) await api.link.pause(CREATION_MS);
    return new Room(
      api,
      await api.call(`change the stream ${name}`, ({ streams }) => streams.update(name, raised)),
    );
  }

  async #list(subject: string): Promise<string[]> {
    const info = await this.#api.stream(this.#name, PREFIX + subject);
    const subjects = Object.keys(info?.state.subjects ?? {}).map((stored) => stored.slice(PREFIX.length));
    return startsWithWildcard(subject) ? subjects.filter((found) => !isSystemSubject(found)) : subjects;
  }

  /** An empty value has replaced the last one, in its turn among the writes. It need not stay itself. */
  async #remove(sequence: number): Promise<void> {
    await this.#api.call('remove a cleared value', ({ streams }) =>
      streams.deleteMessage(this.#name, sequence, false),
    );
  }
}
