import { Subject, type Observable } from 'rxjs';
import { LongeronError } from '../errors.js';

const INTERVAL_MS = 1000;
const MAX_WARNINGS_PER_INTERVAL = 10;

/** Where failures go that no caller awaits. Floods are summed up, so that reporting never becomes the load. */
export class ErrorChannel {
  readonly #errors = new Subject<LongeronError>();
  readonly errors$: Observable<LongeronError> = this.#errors.asObservable();
  /** Counts not yet reported, by cause. A cause stays here for an interval after its last report. */
  readonly #drops = new Map<string, { topic: string; count: number }>();
  #warnings = 0;
  #timer: NodeJS.Timeout | undefined;

  report(error: LongeronError): void {
    if (this.#errors.observed) return this.#errors.next(error);
    if (++this.#warnings <= MAX_WARNINGS_PER_INTERVAL) warn(error.message, error.code);
    this.#sumUpLater();
  }

  /** Reports the first drops of a burst together, and those that follow once an interval. */
  dropped(topic: string, cause: string, count: number): void {
    const key = `${topic}: ${cause}`;
    const known = this.#drops.get(key);
    if (known) return void (known.count += count);
    this.#drops.set(key, { topic, count });
    queueMicrotask(() => this.#reportDrops(key));
    this.#sumUpLater();
  }

  close(): void {
    this.#sumUp();
    clearTimeout(this.#timer);
    this.#errors.complete();
  }

  #reportDrops(key: string): void {
    const drops = this.#drops.get(key);
    if (!drops?.count) return;
    const { topic, count } = drops;
    drops.count = 0;
    const message = `dropped ${count} ${count === 1 ? 'message' : 'messages'} on ${key}`;
    this.report(new LongeronError('BUFFER_FULL', message, { topic }));
  }

  #sumUpLater(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#sumUp();
      if (this.#drops.size > 0) this.#sumUpLater();
    }, INTERVAL_MS).unref();
  }

  #sumUp(): void {
    for (const [key, { count }] of this.#drops) {
      if (count > 0) this.#reportDrops(key);
      else this.#drops.delete(key);
    }
    const unshown = this.#warnings - MAX_WARNINGS_PER_INTERVAL;
    if (unshown > 0) warn(`${unshown} more errors; observe bus.errors$ to get them all`);
    this.#warnings = 0;
  }
}

function warn(message: string, code?: string): void {
  process.emitWarning(message, { type: 'LongeronWarning', code });
}
