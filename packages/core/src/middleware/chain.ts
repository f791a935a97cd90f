import { isThenable } from '../bus/deferred.js';
import type { Next } from './middleware.js';

export type Step<E> = (message: E, next: Next<E>) => void | Promise<void>;

/** Runs the steps around `last`. The result covers `last` even if a step forgot to return what `next` gave it. */
export function runChain<E>(steps: readonly Step<E>[], message: E, last: Next<E>): void | Promise<void> {
  let inner = undefined as void | Promise<void>;
  const from = (index: number, current: E): void | Promise<void> => {
    const step = steps[index];
    if (step) return step(current, (changed) => from(index + 1, changed));
    inner = last(current);
    // Until the steps have finished, nobody else may be looking at it.
    inner?.catch(() => {});
    return inner;
  };
  const outer = from(0, message);
  return isThenable(outer) && outer !== inner ? Promise.resolve(outer).then(() => inner) : inner;
}
