import { map, Observable } from 'rxjs';
import type { Codec } from '../codec/codec.js';
import type { Announcer } from '../discovery/announcer.js';
import { asLongeronError, type LongeronError } from '../errors.js';
import { Listener } from '../inbound/listener.js';
import { Publisher } from '../outbound/publisher.js';
import { Requester } from '../requests/requester.js';
import { startServer } from '../requests/server.js';
import { boundTopic, type BoundTopic, type Topic } from '../topic/topic.js';
import type { Bus } from './bus.js';
import {
  checkCloseOptions,
  checkListen,
  checkRequestOptions,
  checkServe,
  requestsOf,
} from './check-calls.js';
import { latest, snapshot, subscription, type Follow } from './latest.js';
import { flush, shutDown } from './shutdown.js';
import { TopicSubject } from './topic-subject.js';
import type { Handler, ListenOptions, Message, Snapshot, Subscription } from './types.js';
import { closedError, WIRING, type Wiring } from './wiring.js';

const DONE = Promise.resolve();
const DEFAULT_CLOSE_TIMEOUT_MS = 5000;

/** The public front of a bus's parts. */
export function createBus(wiring: Wiring, announcer: Announcer | undefined): Bus {
  const { link, outbox, errors, counters } = wiring;
  const publisher = new Publisher(link, wiring.sender, counters, (definition) =>
    announcer?.publishes(definition),
  );
  const requester = new Requester(wiring);
  let closing: Promise<void> | undefined;

  function startListener<T>(
    topic: Topic<T, string, string>,
    handler: Handler<T, string>,
    options: ListenOptions,
  ): Listener {
    const bound = boundTopic(topic) as BoundTopic;
    checkListen(bound, handler, options);
    if (wiring.phase !== 'open') throw closedError();
    const handle = (message: Message<unknown, string>): unknown =>
      handler(message.value as T, message as Message<T, string>);
    const listener = new Listener(wiring, bound, { handle }, options);
    if (announcer) listener.onEnd(announcer.add('listens', bound));
    return listener;
  }

  async function whenReady(listener: Listener): Promise<Subscription> {
    await listener.ready;
    return subscription(() => listener.unsubscribe());
  }

  const follow =
    <T>(topic: Topic<T, string, string>): Follow<T> =>
    async (onValue) =>
      whenReady(startListener(topic, onValue, {}));

  function observe<T>(topic: Topic<T, string, string>): Observable<Message<T, string>> {
    boundTopic(topic);
    return new Observable((observer) => {
      if (wiring.phase !== 'open') return observer.complete();
      const listener = startListener(topic, (_value, message) => observer.next(message), {});
      // An observer cannot await the subscription, yet expects what is published right after it.
      if (link.connected) outbox.holdUntil(listener.ready);
      listener.ready.then(
        () => listener.onEnd(() => observer.complete()),
        (error: LongeronError) =>
          error.code === 'CLOSED' || error.code === 'ABORTED' ? observer.complete() : observer.error(error),
      );
      return () => listener.unsubscribe();
    });
  }

  const bus: Bus & { [WIRING]: Wiring } = {
    [WIRING]: wiring,
    status$: link.status$,
    errors$: errors.errors$,
    observe,

    publish(topic, value, options) {
      try {
        if (wiring.phase === 'closed') throw closedError();
        return publisher.publish(boundTopic(topic), value, options, 'awaited') ?? DONE;
      } catch (error) {
        return Promise.reject(error as Error);
      }
    },

    async clearRetained(topic) {
      if (wiring.phase === 'closed') throw closedError();
      await publisher.clearRetained(boundTopic(topic));
    },

    async listen(topic, handler, options = {}) {
      return whenReady(startListener(topic, handler as Handler<unknown, string>, options));
    },

    subject(topic) {
      const bound = boundTopic(topic);
      publisher.check(bound);
      const fail = (thrown: unknown): void =>
        errors.report(
          asLongeronError(thrown, 'HANDLER_FAILED', `the source of ${bound.name} failed`, bound.name),
        );
      return new TopicSubject({
        values: observe(topic).pipe(map((message) => message.value)),
        publish(value) {
          try {
            if (wiring.phase === 'closed') throw closedError();
            publisher.publish(bound, value, undefined, 'detached')?.catch(fail);
          } catch (error) {
            fail(error);
          }
        },
        fail,
      });
    },

    latest: (topic) => latest(follow(topic)),

    async snapshot<Values>(topics: object) {
      const entries = Object.entries(topics as Record<string, Topic<unknown, string, string>>);
      return (await snapshot(entries.map(([key, topic]) => [key, follow(topic)]))) as Snapshot<Values>;
    },

    async serve(service, handler, options = {}) {
      const requests = requestsOf(service) as BoundTopic;
      const replyCodec = service.replyCodec as Codec<unknown>;
      checkServe(requests, handler, options);
      if (wiring.phase !== 'open') throw closedError();
      const server = startServer(wiring, requests, replyCodec, handler as Handler<unknown, string>, options);
      if (announcer) server.onEnd(announcer.add('serves', requests, replyCodec));
      return whenReady(server);
    },

    async request(service, value, options = {}) {
      const requests = requestsOf(service);
      checkRequestOptions(requests.name, options);
      if (wiring.phase === 'closed') throw closedError();
      announcer?.requests(requests as BoundTopic, service.replyCodec as Codec<unknown>);
      return requester.request(requests, service.replyCodec, value, options);
    },

    async flush() {
      if (wiring.phase === 'closed') throw closedError();
      await flush(wiring);
    },

    stats: () => ({
      ...counters.read(),
      buffered: outbox.buffered,
      unconfirmed: outbox.unconfirmed,
      reconnects: link.reconnects,
    }),

    async close(options = {}) {
      checkCloseOptions(options);
      await (closing ??= shutDown(wiring, options.timeoutMs ?? DEFAULT_CLOSE_TIMEOUT_MS, () => {
        requester.close();
        announcer?.close();
      }));
    },

    [Symbol.asyncDispose]: () => bus.close(),
  };
  return bus;
}
