import { Subject, type Observable, type Subscriber, type Subscription } from 'rxjs';

/** The three ways in which a subject reaches its topic. */
export interface TopicEnds<T> {
  readonly values: Observable<T>;
  readonly publish: (value: T) => void;
  readonly fail: (error: unknown) => void;
}

/** A Subject whose two sides meet only at the broker. */
export class TopicSubject<T> extends Subject<T> {
  readonly #ends: TopicEnds<T>;
  #isPublishing = true;
  #observers = 0;

  constructor(ends: TopicEnds<T>) {
    super();
    this.#ends = ends;
  }

  override get observed(): boolean {
    return this.#observers > 0;
  }

  override next(value: T): void {
    if (this.#isPublishing) this.#ends.publish(value);
    else
      this.#ends.fail(new Error('a value came after complete() or error(); take a new subject from the bus'));
  }

  override error(error: unknown): void {
    this.#isPublishing = false;
    this.#ends.fail(error);
  }

  override complete(): void {
    this.#isPublishing = false;
  }

  /** RxJS's hook for subclasses: it runs for each observer. */
  protected _subscribe(subscriber: Subscriber<T>): Subscription {
    this.#observers++;
    subscriber.add(() => this.#observers--);
    return this.#ends.values.subscribe(subscriber);
  }
}
