import { backOff } from '../bus/backoff.js';
import type { Counter } from '../bus/counters.js';
import { isThenable } from '../bus/deferred.js';
import type { Message, RetryOptions } from '../bus/types.js';
import type { Codec } from '../codec/codec.js';
import { LongeronError, messageOf } from '../errors.js';
import { runChain, type Step } from '../middleware/chain.js';
import type { ReceivedEnvelope } from '../middleware/middleware.js';
import type { Headers } from '../transport/frame.js';
import type { Delivery } from './delivery.js';

/** A message that will not be tried again. */
export interface Failure {
  readonly delivery: Delivery;
  /** As far as middleware had got with them. */
  readonly payload: Uint8Array;
  readonly headers: Headers;
  /** Its code tells a refusal, an undecodable payload and a failed handler apart. */
  readonly error: LongeronError;
  readonly attempts: number;
}

export interface ProcessorOptions {
  readonly pattern: string;
  readonly listenerId: string;
  readonly codec: Codec<unknown>;
  readonly counter: Counter;
  readonly steps: readonly Step<ReceivedEnvelope>[];
  readonly retry: Required<Omit<RetryOptions, 'deadLetterPrefix'>>;
  /** Aborted when the listener ends. */
  readonly signal: AbortSignal;
  readonly handle: (message: Message<unknown, string>, delivery: Delivery) => unknown;
  /** Resolves to whether the message may now be acknowledged. It never fails. */
  readonly giveUp: (failure: Failure) => boolean | Promise<boolean>;
}

/** How far one attempt got. */
interface Progress {
  stage: 'middleware' | 'decoding' | 'handler';
  payload: Uint8Array;
  headers: Headers;
}

/** Takes one listener's messages through middleware, the codec and the handler, as often as `retry` allows. */
export class Processor {
  constructor(private readonly options: ProcessorOptions) {}

  /** Makes no promise for a handler that makes none. */
  process(delivery: Delivery, attempts = 1): Promise<void> | undefined {
    const progress: Progress = { stage: 'middleware', payload: delivery.payload, headers: delivery.headers };
    try {
      const result = this.#attempt(delivery, progress);
      if (!isThenable(result)) return this.#succeeded(delivery, progress);
      return Promise.resolve(result).then(
        () => this.#succeeded(delivery, progress),
        (thrown: unknown) => this.#failed(delivery, progress, thrown, attempts),
      );
    } catch (thrown) {
      return this.#failed(delivery, progress, thrown, attempts);
    }
  }

  #attempt(delivery: Delivery, progress: Progress): unknown {
    const { steps, pattern, listenerId } = this.options;
    if (steps.length === 0 || delivery.damage) return this.#handle(delivery, progress);
    const { frame, payload, headers, id } = delivery;
    return runChain(steps, { topic: frame.topic, pattern, payload, headers, id, listenerId }, (changed) => {
      progress.payload = changed.payload;
      progress.headers = changed.headers;
      const result = this.#handle(delivery, progress);
      return isThenable(result) ? (Promise.resolve(result) as Promise<void>) : undefined;
    });
  }

  #handle(delivery: Delivery, progress: Progress): unknown {
    progress.stage = 'decoding';
    if (delivery.damage) throw delivery.damage;
    const value = this.options.codec.decode(progress.payload);
    progress.stage = 'handler';
    const { frame, params, id } = delivery;
    const message = {
      value,
      topic: frame.topic,
      params,
      headers: progress.headers,
      retained: frame.retained,
      id,
    };
    return this.options.handle(message, delivery);
  }

  #succeeded(delivery: Delivery, progress: Progress): undefined {
    if (progress.stage === 'middleware') this.options.counter.skipped++;
    delivery.done?.();
    return undefined;
  }

  async #failed(delivery: Delivery, progress: Progress, thrown: unknown, attempts: number): Promise<void> {
    const { retry, counter, signal, giveUp } = this.options;
    const error = explain(thrown, progress, delivery.frame.topic);
    if (error.code === 'HANDLER_FAILED' && attempts < retry.attempts) {
      if (await backOff(attempts, retry.delayMs, retry.maxDelayMs, signal)) {
        counter.retried++;
        return this.process(delivery, attempts + 1);
      }
      // The listener has ended. Unacknowledged, the message stays with the broker.
      if (delivery.done) return;
    }
    counter[error.code === 'MESSAGE_REFUSED' ? 'refused' : 'failed']++;
    const { payload, headers } = progress;
    if (await giveUp({ delivery, payload, headers, error, attempts })) delivery.done?.();
  }
}

function explain(cause: unknown, { stage }: Progress, topic: string): LongeronError {
  const because = (code: string, what: string): LongeronError =>
    new LongeronError(code, `${what}: ${messageOf(cause)}`, { cause, topic });
  if (stage === 'decoding') return because('INVALID_PAYLOAD', `cannot decode a message on ${topic}`);
  const isRefusal =
    stage === 'middleware' && (cause as Partial<LongeronError> | undefined)?.code === 'MESSAGE_REFUSED';
  if (isRefusal) return because('MESSAGE_REFUSED', `refused a message on ${topic}`);
  return because('HANDLER_FAILED', `${stage === 'handler' ? 'a handler' : 'middleware'} failed on ${topic}`);
}
