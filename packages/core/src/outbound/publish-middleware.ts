import { deferred } from '../bus/deferred.js';
import { runChain, type Step } from '../middleware/chain.js';
import type { Envelope, Middleware, Next } from '../middleware/middleware.js';

/** Runs middleware around publishing, and keeps each topic's order however long a step takes. */
export class PublishMiddleware {
  readonly #steps: Step<Envelope>[];
  /** For each topic with a message still inside the steps: resolves when the latest one has come out. */
  readonly #inside = new Map<string, Promise<void>>();

  constructor(middleware: readonly Middleware[]) {
    this.#steps = middleware.flatMap((each) => each.publish?.bind(each) ?? []);
  }

  get isEmpty(): boolean {
    return this.#steps.length === 0;
  }

  /** Resolves when all messages so far have come out. */
  async settled(): Promise<void> {
    await Promise.all(this.#inside.values());
  }

  run(message: Envelope, commit: Next<Envelope>): void | Promise<void> {
    const before = this.#inside.get(message.topic);
    let isOut = false;
    let release: (() => void) | undefined = undefined;
    const commitNow: Next<Envelope> = (changed) => {
      isOut = true;
      release?.();
      return commit(changed);
    };
    const result = runChain(
      this.#steps,
      message,
      before ? (changed) => before.then(() => commitNow(changed)) : commitNow,
    );
    if (isOut || !result) return result;

    const out = deferred();
    release = () => {
      if (this.#inside.get(message.topic) === out.promise) this.#inside.delete(message.topic);
      out.resolve();
    };
    this.#inside.set(message.topic, out.promise);
    // A message that is skipped or refused still holds its place until those before it are out.
    void Promise.allSettled([before, result]).then(release);
    return result;
  }
}
