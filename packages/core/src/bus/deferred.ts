/** A promise with its two ends, as `Promise.withResolvers` gives from Node 22 on. */
export interface Deferred<T = void> {
  readonly promise: Promise<T>;
  readonly resolve: (value: T) => void;
  readonly reject: (error: unknown) => void;
}

export function deferred<T = void>(): Deferred<T> {
  let resolve!: (value: T) => void;
  let reject!: (error: unknown) => void;
  const promise = new Promise<T>((onValue, onError) => {
    resolve = onValue;
    reject = onError;
  });
  return { promise, resolve, reject };
}

/** Waits for some work, however it ends, but no longer than the deadline. */
export async function within(timeoutMs: number, work: Promise<unknown>): Promise<void> {
  const late = deferred();
  const timer = setTimeout(late.resolve, timeoutMs);
  await Promise.race([work.catch(() => {}), late.promise]);
  clearTimeout(timer);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
