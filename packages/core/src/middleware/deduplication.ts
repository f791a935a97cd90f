import Denque from 'denque';
import { checkOptions, is } from '../options.js';
import type { Middleware, Next, ReceivedEnvelope } from './middleware.js';

/** Options of `deduplication`. */
export interface DeduplicationOptions {
  /** How many of the latest handled messages to remember, over all listeners. Default 100,000. */
  readonly maxIds?: number;
}

/**
 * Skips an at-least-once message that a listener has already handled, by its id. The ids are kept in this
 * process, so a restart or another member of a group may still see a message again.
 *
 * @example connect({ url, middleware: [deduplication()] })
 */
export function deduplication(options: DeduplicationOptions = {}): Middleware {
  checkOptions('deduplication', options, { maxIds: is.count });
  const { maxIds = 100_000 } = options;
  const handled = new Set<string>();
  const order = new Denque<string>();
  const running = new Map<string, Promise<void>>();

  function remember(key: string): void {
    handled.add(key);
    if (order.push(key) > maxIds) handled.delete(order.shift()!);
  }

  function deliver(message: ReceivedEnvelope, next: Next<ReceivedEnvelope>): void | Promise<void> {
    if (message.id === undefined) return next(message);
    const key = `${message.listenerId}\n${message.id}\n${message.topic}`;
    if (handled.has(key)) return;
    // A copy must not be acknowledged while the first may yet fail.
    const again = (): void | Promise<void> => deliver(message, next);
    if (running.has(key)) return running.get(key)!.then(again, again);

    const result = next(message);
    if (!result) return remember(key);
    const outcome = result.then(() => remember(key)).finally(() => running.delete(key));
    running.set(key, outcome);
    return outcome;
  }

  return { deliver };
}
