import { LongeronError } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import type { SubscribeOptions } from '@longeron/core/transport';
import type { ConsumerInfo, Subscription } from 'nats';
import type { Arrival } from '../message.js';
import { startsWithWildcard, toSubject } from '../subjects.js';
import { ERRORS, RESUME_MS, Unavailable, type JetStreamApi } from './api.js';
import { findConsumer } from './consumer.js';
import { OWN_STREAM } from './own-stream.js';
import { Puller } from './puller.js';
import { answerRollCalls, isAlone, takeOver } from './take-over.js';
import type { TopicStreams } from './topic-streams.js';
import { subscribeUncaptured } from './uncaptured.js';
import { Window } from './window.js';

const RESTART_MS = 250;
const RETRY_MS = 2_000;

/**
 * An at-least-once subscription, which mends itself when its consumer moves or vanishes. `expected` holds the
 * sessions that have had a consumer. Resolves to the function that ends it.
 */
export async function subscribeDurably(
  api: JetStreamApi,
  streams: TopicStreams,
  expected: Set<string>,
  options: SubscribeOptions,
  deliver: (arrival: Arrival) => void,
): Promise<() => Promise<void>> {
  const { link } = api;
  const { filter, group } = options;
  const { session, window: most, concurrency, filter: definition } = options.atLeastOnce!;
  const window = new Window(most, concurrency, group !== undefined);
  const subject = toSubject(filter);
  const member = link.newInbox();
  let consumer: ConsumerInfo | undefined;
  let rollCalls: Subscription | undefined;
  let endUncaptured: (() => Promise<void>) | undefined;
  let isStarting = true;
  let isEnded = false;

  // A consumer bypasses the permissions on its subjects. Who names a stream has arranged permissions for that.
  if (link.settings.stream === undefined) (await link.subscribe(subject, () => undefined)).unsubscribe();
  link.signal.throwIfAborted();
  const puller = new Puller(link, window, deliver, () => void (isStarting || keepStarting(RESTART_MS)));
  link.signal.addEventListener('abort', stop);

  function stop(): void {
    isEnded = true;
    link.signal.removeEventListener('abort', stop);
    puller.end();
    rollCalls?.unsubscribe();
    void endUncaptured?.();
  }

  async function start(): Promise<void> {
    const stream = await streams.forListener(subject, toSubject(definition));
    if (isEnded) return;
    const { info, isNew } = await findConsumer(api, stream, { subject, group, session });
    consumer = info;
    if (isNew && expected.has(session)) link.report(vanished(filter, info));

    // The members of a consumer that the user made may be plain clients, which answer no roll call.
    const isOurs = info.name !== group;
    if (isOurs && info.num_ack_pending > puller.heldCount) {
      if (group === undefined || (await isAlone(link, info, member))) await takeOver(link, info);
    }
    if (isOurs && group !== undefined)
      rollCalls ??= await answerRollCalls(link, info, member).catch(() => undefined);
    if (info.stream_name === OWN_STREAM && startsWithWildcard(subject))
      endUncaptured ??= await subscribeUncaptured(
        api,
        stream,
        options,
        (arrival) => isEnded || deliver(arrival),
      );
    await puller.start(info);
    if (isEnded) stop();
    else expected.add(session);
  }

  async function keepStarting(delayMs: number): Promise<void> {
    isStarting = true;
    for (; !isEnded; delayMs = RETRY_MS) {
      try {
        await puller.pause();
        await link.pause(delayMs);
        if (!isEnded) await start();
        break;
      } catch (cause) {
        if (isEnded) break;
        const code = cause instanceof LongeronError ? cause.code : 'BROKER_ERROR';
        const problem = `${filter}: the listener gets nothing for now, and keeps trying: ${messageOf(cause)}`;
        link.report(new LongeronError(code, problem, { cause, topic: filter }));
      }
    }
    isStarting = false;
  }

  async function end(): Promise<void> {
    stop();
    expected.delete(session);
    try {
      await link.flush();
      if (group !== undefined || !consumer) return;
      const { stream_name, name } = consumer;
      const gone = [ERRORS.consumerNotFound, ERRORS.streamNotFound];
      await api.callUnless(gone, `delete the consumer ${name}`, ({ consumers }) =>
        consumers.delete(stream_name, name),
      );
    } catch (error) {
      // The server removes such a consumer by itself in the end.
      if (link.isOpen() && !(error instanceof Unavailable)) throw error;
    }
  }

  if (expected.has(session)) {
    await link.within(RESUME_MS, keepStarting(0));
    return end;
  }
  try {
    await start();
  } catch (error) {
    stop();
    throw error;
  }
  isStarting = false;
  return end;
}

function vanished(topic: string, { name }: ConsumerInfo): LongeronError {
  const problem = `${topic}: the server no longer had the consumer ${name}, so messages may have been missed`;
  const causes =
    'it was deleted, its store was lost, or the listener was away for longer than sessionExpiryMs';
  return new LongeronError('CONNECTION_LOST', `${problem}; ${causes}`, { topic });
}
