import { LongeronError } from '../errors.js';
import { FilterTree } from '../transport/filter-tree.js';
import type { Frame, ReceivedFrame, SubscribeOptions } from '../transport/frame.js';
import { Queue, type Member } from './queue.js';

const MAX_RETAINED_TOPICS = 100_000;

/** A broker inside the process: routing, last values, and delivery in a later turn of the event loop. */
export class MemoryBroker {
  connections = 0;
  readonly #tree = new FilterTree<Queue>();
  readonly #queues = new Set<Queue>();
  readonly #groups = new Map<string, Queue>();
  readonly #retained = new Map<string, ReceivedFrame>();
  #due: (() => void)[] = [];

  get isEmpty(): boolean {
    return this.#queues.size === 0 && this.#retained.size === 0;
  }

  publish({
    topic,
    payload,
    headers,
    retain,
    atLeastOnce,
    replyTo,
    correlation,
  }: Frame): Promise<void> | undefined {
    const frame = { topic, payload, headers, retained: false, id: atLeastOnce?.id, replyTo, correlation };
    const queues = this.#tree.match(topic);
    if (atLeastOnce && queues.some((queue) => queue.isAbandonedAndFull)) {
      throw new LongeronError(
        'BUFFER_FULL',
        `cannot publish on ${topic}: a group with no members has a full backlog`,
        { topic },
      );
    }
    if (retain) this.#retain(frame);
    for (const queue of queues) queue.push(frame, atLeastOnce !== undefined);
    return atLeastOnce && Promise.all(queues.map((queue) => queue.room())).then(() => {});
  }

  subscribe(options: SubscribeOptions, deliver: (frame: ReceivedFrame) => void): () => void {
    const { filter, group, atLeastOnce } = options;
    const key = group === undefined ? undefined : JSON.stringify([group, filter, atLeastOnce !== undefined]);
    const queue =
      (key !== undefined && this.#groups.get(key)) || new Queue(atLeastOnce !== undefined, this.#later);
    if (key !== undefined) this.#groups.set(key, queue);
    this.#queues.add(queue);
    this.#tree.add(filter, queue);
    const member: Member = { deliver, window: atLeastOnce?.window ?? Infinity, unacknowledged: new Set() };
    queue.join(member);
    if (options.retained) this.#sendRetained(filter, queue);

    return () => {
      queue.leave(member);
      if (queue.hasMembers || (key !== undefined && atLeastOnce)) return;
      queue.close();
      this.#queues.delete(queue);
      this.#tree.delete(filter, queue);
      if (key !== undefined) this.#groups.delete(key);
    };
  }

  /** Resolves after the deliveries that are due. */
  settled(): Promise<void> {
    return new Promise((resolve) => this.#later(resolve));
  }

  readonly #later = (task: () => void): void => {
    if (this.#due.push(task) > 1) return;
    // Not a microtask: handlers that publish to each other must not starve timers and sockets.
    setImmediate(() => {
      for (const due of this.#due.splice(0)) due();
    });
  };

  #retain(frame: ReceivedFrame): void {
    const { topic, payload } = frame;
    if (payload.length === 0) return void this.#retained.delete(topic);
    if (this.#retained.size >= MAX_RETAINED_TOPICS && !this.#retained.has(topic)) {
      const problem = `memory:// retains at most ${MAX_RETAINED_TOPICS} topics`;
      throw new LongeronError('BUFFER_FULL', `cannot publish on ${topic}: ${problem}`, { topic });
    }
    this.#retained.set(topic, { ...frame, payload: new Uint8Array(payload), retained: true });
  }

  #sendRetained(filter: string, queue: Queue): void {
    const only = new FilterTree<true>();
    only.add(filter, true);
    const candidates = /[+#]/.test(filter) ? this.#retained.values() : [this.#retained.get(filter)];
    for (const frame of candidates) if (frame && only.match(frame.topic).length > 0) queue.push(frame, true);
  }
}
