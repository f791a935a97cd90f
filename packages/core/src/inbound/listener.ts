import { setMaxListeners } from 'node:events';
import { boundsOf } from '../bus/bounds.js';
import { zeroCounts, type Counter } from '../bus/counters.js';
import { deferred, within } from '../bus/deferred.js';
import type { ListenOptions } from '../bus/types.js';
import type { Drainable, Wiring } from '../bus/wiring.js';
import { LongeronError } from '../errors.js';
import type { Membership } from '../link/subscriptions.js';
import type { BoundTopic } from '../topic/topic.js';
import { DEFAULT_PREFIX, sendDeadLetter } from './dead-letters.js';
import { Inbox } from './inbox.js';
import { Intake } from './intake.js';
import { Processor, type Failure, type ProcessorOptions } from './processor.js';
import { MAX_WINDOW, subscribeOptions } from './subscribe-options.js';

/** How long an ended listener keeps its subscription, so that running handlers can still acknowledge. */
const LINGER_MS = 5000;
/** The size assumed for an at-least-once message, when `maxBytes` is turned into a window. */
const ASSUMED_BYTES = 65_536;

/** What a listener does with its messages. */
export interface Behaviour {
  readonly handle: ProcessorOptions['handle'];
  /** Replaces reporting and dead letters. */
  readonly giveUp?: ProcessorOptions['giveUp'];
  /** Keeps the bus's own traffic out of the application's counts. */
  readonly uncounted?: boolean;
}

/** Joins an intake, an inbox and a processor to a subscription, and ends them together. */
export class Listener implements Drainable {
  /** Resolves when the broker has confirmed the subscription. */
  readonly ready: Promise<void>;
  readonly #ended = new AbortController();
  readonly #busClosed = deferred();
  readonly #inbox: Inbox;
  readonly #membership: Membership;
  readonly #counter: Counter;

  constructor(
    private readonly wiring: Wiring,
    private readonly topic: BoundTopic,
    behaviour: Behaviour,
    private readonly options: ListenOptions = {},
  ) {
    const { pattern, codec, atLeastOnce } = topic.definition;
    const { group, concurrency = 1, retry, signal } = options;
    const aborted = (): LongeronError =>
      new LongeronError('ABORTED', `stopped listening to ${pattern}`, { cause: signal?.reason });
    if (signal?.aborted) throw aborted();
    const bounds = boundsOf(options.buffer, 'oldest');
    const window = Math.max(
      concurrency,
      Math.min(MAX_WINDOW, bounds.maxMessages, Math.ceil(bounds.maxBytes / ASSUMED_BYTES)),
    );
    const subscription = subscribeOptions(wiring.link, topic, group, window, concurrency);

    const counter = (this.#counter = behaviour.uncounted ? zeroCounts() : wiring.counters.of(pattern));
    setMaxListeners(0, this.#ended.signal);
    const processor = new Processor({
      pattern,
      listenerId: group === undefined ? wiring.sender.nextId() : JSON.stringify([group, topic.name]),
      codec,
      counter,
      steps: wiring.deliverySteps,
      retry: {
        attempts: retry?.attempts ?? (retry || atLeastOnce ? 5 : 1),
        delayMs: retry?.delayMs ?? 100,
        maxDelayMs: retry?.maxDelayMs ?? 10_000,
      },
      signal: this.#ended.signal,
      handle: behaviour.handle,
      giveUp: behaviour.giveUp ?? ((failure) => this.#giveUp(failure)),
    });
    const process = processor.process.bind(processor);
    this.#inbox = new Inbox({ pattern, bounds, concurrency, counter, errors: wiring.errors, process });
    this.#membership = wiring.subscriptions.join(subscription, new Intake(topic, this.#inbox));

    wiring.listeners.add(this);
    this.ready = new Promise((resolve, reject) => {
      const abort = (): void => {
        reject(aborted());
        this.unsubscribe();
      };
      signal?.addEventListener('abort', abort);
      this.onEnd(() => signal?.removeEventListener('abort', abort));
      this.#membership.ready.then(resolve, (error: Error) => {
        reject(error);
        this.unsubscribe();
      });
    });
  }

  /** Calls back when the listener ends, for whatever reason. */
  onEnd(callback: () => void): void {
    this.#ended.signal.addEventListener('abort', callback, { once: true });
  }

  /** Takes no more messages, and resolves when those that have arrived are done with. */
  drain(): Promise<void> {
    return this.#inbox.drain();
  }

  unsubscribe(): void {
    if (this.#ended.signal.aborted) return;
    this.#stop();
    const finished = this.#inbox.drain();
    const leave = (): Promise<void> => this.#membership.leave();
    const left = this.topic.definition.atLeastOnce
      ? within(LINGER_MS, Promise.race([finished, this.#busClosed.promise])).then(leave)
      : leave();
    // Until then it is still the bus's to drain.
    void Promise.all([finished, left]).then(() => this.wiring.listeners.delete(this));
  }

  /** Ends it at once, because the bus is closing. */
  async close(): Promise<void> {
    const lost = this.#stop();
    if (lost > 0)
      this.wiring.errors.dropped(this.topic.pattern, 'the bus closed before a listener took them', lost);
    this.#busClosed.resolve();
    void this.#inbox.drain();
    await this.#membership.leave();
  }

  #stop(): number {
    const lost = this.#inbox.discard(() => true);
    this.#counter.dropped += lost;
    this.#ended.abort();
    return lost;
  }

  #giveUp({ delivery, payload, headers, error, attempts }: Failure): boolean | Promise<boolean> {
    const { retry } = this.options;
    const { atLeastOnce } = this.topic.definition;
    this.wiring.errors.report(error);
    if (!atLeastOnce && !(retry && error.code === 'HANDLER_FAILED')) return true;
    return sendDeadLetter(
      this.wiring,
      { topic: delivery.frame.topic, payload, headers, id: delivery.id, error, attempts },
      {
        prefix: retry?.deadLetterPrefix ?? DEFAULT_PREFIX,
        atLeastOnce,
        counter: this.#counter,
        signal: this.#ended.signal,
      },
    );
  }
}
