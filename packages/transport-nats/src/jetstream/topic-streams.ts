import { LongeronError } from '@longeron/core';
import { FilterTree } from '@longeron/core/transport';
import { DiscardPolicy, headers, nanos, type StreamConfig, type StreamInfo } from 'nats';
import {
  covers,
  digest,
  isSystemSubject,
  isWildcard,
  overlaps,
  startsWithWildcard,
  toFilter,
  toSubject,
  widen,
} from '../subjects.js';
import { ERRORS, type JetStreamApi } from './api.js';
import { namedStream, OWN_STREAM, ownStream, shortfall } from './own-stream.js';
import { parsePubAck } from './pub-ack.js';
import { Room } from './room.js';
import type { Destination, Write } from './writer.js';

const LOCK_SUBJECT = '_longeron.lock';
/** How long the holder of the lock has, before it is taken for dead. */
const LOCK_MS = 3_000;
const LOCK_ROUNDS = 3;
const DUPLICATE_WINDOW_MS = 120_000;
/** Stands for each wildcard in a filter that cannot be captured whole. */
const PLACEHOLDER = '_longeron-any';

/** Finds the stream for a subject. Streams may not overlap, so one stream of our own grows to cover all patterns. */
export class TopicStreams implements Destination {
  readonly #api: JetStreamApi;
  readonly #rooms = new Map<string, Room>();
  #byTopic = new FilterTree<Room>();
  /** This process makes one change at a time. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(api: JetStreamApi) {
    this.#api = api;
  }

  known({ topic }: Write): Room | undefined {
    return this.#byTopic.match(topic)[0];
  }

  async find(write: Write, waiting: readonly Write[]): Promise<void> {
    // A pattern that starts with a wildcard needs a subject for each first level: add those in sight at once.
    const alike = waiting.filter((other) => other.filter === write.filter && !this.known(other));
    const wanted = [write, ...alike].map(({ subject, filter }) => anchor(toSubject(filter), subject));
    const info = await this.#capture(write.subject, [[...new Set(wanted)], [wanted[0]!], [write.subject]]);
    const { name, subjects = [] } = info.config;
    const room = this.#rooms.get(name) ?? new Room(this.#api, info);
    this.#rooms.set(name, room);
    for (const subject of subjects) this.#byTopic.add(toFilter(subject), room);
    // A foreign subject may be spelt in a way that no filter of ours is.
    if (!this.known(write)) this.#byTopic.add(write.topic, room);
  }

  forget(): void {
    this.#rooms.clear();
    this.#byTopic = new FilterTree();
  }

  /** The stream that holds a listener's messages. `definition` is the subject of its whole topic definition. */
  async forListener(subject: string, definition: string): Promise<StreamInfo> {
    const { stream } = this.#api.link.settings;
    if (stream !== undefined) return this.#named(stream, subject, overlaps);
    if (!startsWithWildcard(subject))
      return this.#capture(subject, [[anchor(definition, subject)], [subject]]);

    // Capturing such a filter would capture JetStream's own API and every reply. Publishers add their first levels
    // as they come. Until then a placeholder stands in, for the server wants a consumer's filter to match something.
    const placeholder = subject.split('.').map((token) => (isWildcard(token) ? PLACEHOLDER : token));
    const theirs = await this.#usersStream(subject);
    return theirs ?? this.#capture(placeholder.join('.'), [[placeholder.join('.')]]);
  }

  /** Finds or makes a stream that covers `needed`, by adding the first of `choices` that no other stream is in the way of. */
  #capture(needed: string, choices: string[][]): Promise<StreamInfo> {
    const { stream } = this.#api.link.settings;
    if (stream !== undefined) return this.#named(stream, needed, covers);
    const result = this.#turn.then(
      async () => (await this.#usersStream(needed)) ?? this.#grow(needed, choices),
    );
    this.#turn = result.catch(() => undefined);
    return result;
  }

  async #named(name: string, subject: string, fits: typeof covers): Promise<StreamInfo> {
    const info = await namedStream(this.#api, name, 'stream');
    // A mirror has no subjects of its own, but can be consumed.
    const { subjects = fits === overlaps ? ['>'] : [] } = info.config;
    if (subjects.some((captured) => fits(captured, subject))) return info;
    const problem = `the stream ${name} does not capture ${subject}; add that to its subjects, or leave out the stream option`;
    throw new LongeronError('INVALID_OPTION', problem, { topic: toFilter(subject) });
  }

  async #usersStream(subject: string): Promise<StreamInfo | undefined> {
    for (const name of await this.#api.streamsOverlapping(subject)) {
      const info = name === OWN_STREAM ? undefined : await this.#api.stream(name);
      const met = (info?.config.subjects ?? []).filter(
        (other) => overlaps(other, subject) && !(isSystemSubject(other) && startsWithWildcard(subject)),
      );
      if (met.some((other) => covers(other, subject))) return info;
      if (met.length === 0) continue;
      const problem = `the stream ${name} captures a part of ${subject} (${met[0]}), and streams may not overlap`;
      const advice = `widen its subjects, narrow the pattern, or take only that part with stream=${name}`;
      throw new LongeronError('BROKER_ERROR', `${problem}; ${advice}`, { topic: toFilter(subject) });
    }
    return undefined;
  }

  async #grow(needed: string, choices: string[][]): Promise<StreamInfo> {
    const { link } = this.#api;
    const { maxAgeMs = 0 } = link.settings;
    let waited = { version: '', since: 0 };
    for (;;) {
      const info = await ownStream(this.#api, {
        name: OWN_STREAM,
        description:
          'At-least-once messages of Longeron, whose publishers overwrite only what has been consumed',
        subjects: [LOCK_SUBJECT],
        discard: DiscardPolicy.Old,
        max_age: nanos(maxAgeMs),
        duplicate_window: nanos(Math.min(maxAgeMs || Infinity, DUPLICATE_WINDOW_MS)),
      });
      const { subjects = [], max_bytes, num_replicas } = info.config;
      const raised = shortfall(info.config, link.settings);
      const isCovered = subjects.some((subject) => covers(subject, needed));
      if (isCovered && !raised) return info;

      const version = digest(JSON.stringify([subjects, max_bytes, num_replicas]));
      if (waited.version !== version) waited = { version, since: performance.now() };
      const round = Math.floor((performance.now() - waited.since) / LOCK_MS);
      const wider = isCovered ? [subjects] : await this.#withoutObstacles(subjects, needed, choices);
      if (round < LOCK_ROUNDS && !(await this.#lock(`${version}-${round}`))) await link.pause(20);
      else await this.#update(wider.map((list) => ({ ...raised, subjects: list })));
    }
  }

  /** The lists of subjects to try, best first. The last is sure to fit, so that a lock is not taken in vain. */
  async #withoutObstacles(subjects: string[], needed: string, choices: string[][]): Promise<string[][]> {
    const lists = choices.map((added) => added.reduce(widen, subjects));
    const narrowest = lists.at(-1)!.at(-1)!;
    const obstacle = (await this.#api.streamsOverlapping(narrowest)).find((name) => name !== OWN_STREAM);
    if (obstacle === undefined) return lists;
    const problem = `to store ${needed} beside the patterns that it overlaps, ${OWN_STREAM} must capture ${narrowest}`;
    const advice = `but the stream ${obstacle} has a part of that; narrow a pattern or that stream`;
    throw new LongeronError('BROKER_ERROR', `${problem}, ${advice}`, { topic: toFilter(needed) });
  }

  async #update([change, ...others]: Partial<StreamConfig>[]): Promise<void> {
    const updated = await this.#api.callUnless(
      others.length > 0 ? [ERRORS.subjectsOverlap] : [],
      `change the stream ${OWN_STREAM}`,
      ({ streams }) => streams.update(OWN_STREAM, change!),
    );
    if (!updated) await this.#update(others);
  }

  /**
   * Of two processes that change a stream at once, the later undoes the earlier. The stream's removal of duplicates
   * picks one: only the first to send a version as its message id may change that version.
   */
  async #lock(version: string): Promise<boolean> {
    try {
      const options = { headers: headers(), timeout: LOCK_MS };
      options.headers.set('Nats-Msg-Id', `lock-${version}`);
      const answer = await this.#api.link.client.request(LOCK_SUBJECT, undefined, options);
      return !parsePubAck(answer.data)?.duplicate;
    } catch (error) {
      // Nobody answers while the stream is still being created, and a change would then crash nats-server 2.9.
      // A user who may not use the subject goes without. Publishers notice an undone change, and make it again.
      const { code } = error as { code?: string };
      return code !== 'TIMEOUT' && code !== '503';
    }
  }
}

/** A definition's subject, with a wildcard at its start replaced by the first level of one of its subjects. */
function anchor(definition: string, subject: string): string {
  if (!covers(definition, subject)) return subject;
  const [first, ...rest] = subject.split('.');
  if (definition === '>') return rest.length > 0 ? `${first}.>` : subject;
  return startsWithWildcard(definition) ? first + definition.slice(1) : definition;
}
