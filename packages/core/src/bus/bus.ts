import type { Observable, Subject } from 'rxjs';
import type { LongeronError } from '../errors.js';
import type { Service } from '../topic/service.js';
import type { Topic } from '../topic/topic.js';
import type {
  CloseOptions,
  Handler,
  Latest,
  ListenOptions,
  Message,
  PublishOptions,
  RequestOptions,
  ServeOptions,
  Snapshot,
  Stats,
  Status,
  Subscription,
} from './types.js';

/** A connection to a broker, or to memory, that carries typed topics. `connect` makes one. */
export interface Bus extends AsyncDisposable {
  /** Resolves when there was room to send it, or for at-least-once when the broker has it. Await it for backpressure. */
  publish<T>(topic: Topic<T, string, never>, value: NoInfer<T>, options?: PublishOptions): Promise<void>;

  /** Has the broker forget a retained topic's last value. Listeners hear nothing. */
  clearRetained<T>(topic: Topic<T, string, never>): Promise<void>;

  /** Resolves once the broker has confirmed it. An unbound parameter matches anything. */
  listen<T, Names extends string>(
    topic: Topic<T, Names, string>,
    handler: Handler<T, Names>,
    options?: ListenOptions,
  ): Promise<Subscription>;

  /**
   * A Subject whose `next` publishes, and whose observers hear the topic. Failures go to `errors$`.
   * Its `complete` and `error` stop this Subject's publishing, and end nobody's stream.
   */
  subject<T>(topic: Topic<T, string, never>): Subject<T>;

  /** The topic's messages, until the bus closes. After subscribing, `flush` shows that the broker has confirmed it. */
  observe<T, Names extends string>(topic: Topic<T, Names, string>): Observable<Message<T, Names>>;

  /** A cell that holds the topic's newest value. */
  latest<T>(topic: Topic<T, string, string>): Promise<Latest<T>>;

  /** The newest value of each of several topics. */
  snapshot<Values extends object>(topics: {
    readonly [Key in keyof Values]: Topic<Values[Key], string, string>;
  }): Promise<Snapshot<Values>>;

  /** Answers requests. Servers of one service share them. What the handler throws reaches the caller. */
  serve<Request, Reply, Names extends string>(
    service: Service<Request, Reply, Names, string>,
    handler: NoInfer<(request: Request, message: Message<Request, Names>) => Reply | Promise<Reply>>,
    options?: ServeOptions,
  ): Promise<Subscription>;

  /** Resolves to one server's reply. Rejects with the server's code and message, or `TIMEOUT` or `ABORTED`. */
  request<Request, Reply>(
    service: Service<Request, Reply, string, never>,
    value: NoInfer<Request>,
    options?: RequestOptions,
  ): Promise<Reply>;

  /** Resolves once the broker has every publish and subscription made so far. */
  flush(): Promise<void>;

  /** The current state of the connection, then each change. */
  readonly status$: Observable<Status>;

  /** Failures that no caller awaits. While nobody observes it, they are process warnings. */
  readonly errors$: Observable<LongeronError>;

  /** Counts in all, and for each topic. */
  stats(): Stats;

  /**
   * Drains within a deadline, settles every promise, and leaves nothing that keeps the process alive. It waits for
   * handlers, so a handler should call it without waiting for it.
   */
  close(options?: CloseOptions): Promise<void>;
}
