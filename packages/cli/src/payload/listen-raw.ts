import { topic, type Bus, type Handler, type Message, type Schema, type Topic } from '@longeron/core';
import { capabilitiesOf, messageOf, transportNameOf } from '@longeron/core/internal';
import type { ListenFlags } from '../commands/listen-flags.js';
import { listening, warn } from '../shell/notices.js';
import { stopSignal, untilAborted } from '../shell/stop-signal.js';
import { rawCodec } from './raw-topic.js';

/** Where a command's messages go. */
export interface Sink {
  /** Gives `false` if the message does not count, and a promise to hold the next ones back. */
  take(message: Message<Uint8Array, string>): Promise<void> | undefined | false;
  /** Resolves once all that was taken is out of this process, or the sink is broken. */
  saved(): Promise<void>;
  /** Aborted once it can take no more. */
  readonly broken: AbortSignal;
}

/** How many at-least-once messages may be saved at one stroke. */
const UNSAVED_MESSAGES = 1000;

/** What to listen to. */
export interface Wanted {
  readonly pattern: string;
  /** Announced, so that `longeron pub` can encode for this listener. */
  readonly schema: Schema | undefined;
  /** Called just before it leaves, on purpose, whatever is still waiting. */
  readonly onLeave: () => void;
}

/** Listens until SIGINT or SIGTERM, until the sink breaks, or until it has taken exactly `--count` messages. */
export async function listenRaw(bus: Bus, wanted: Wanted, flags: ListenFlags, sink: Sink): Promise<void> {
  const { count, group, atLeastOnce } = flags;
  const left = new AbortController();
  const stopped = stopSignal(left.signal);
  const leave = (): void => {
    wanted.onLeave();
    left.abort();
  };
  if (sink.broken.aborted) return;
  sink.broken.addEventListener('abort', leave);
  let taken = 0;

  const take: Handler<Uint8Array, string> = (_, message) => {
    const result = sink.take(message);
    if (result !== false && ++taken === count) leave();
    return result;
  };
  // The broker forgets a message once its handler has returned.
  const takeAndSave: typeof take = async (payload, message) => {
    await take(payload, message);
    await sink.saved();
    if (sink.broken.aborted) throw new Error('it was not written, so the broker keeps it');
  };

  const heard = (retain: boolean): Topic<Uint8Array, string> =>
    topic(wanted.pattern, rawCodec(wanted.schema), {
      delivery: atLeastOnce ? 'at-least-once' : 'at-most-once',
      retain,
    });
  const listen = async (retain: boolean): Promise<void> => {
    const options = { group, concurrency: atLeastOnce ? UNSAVED_MESSAGES : 1, signal: left.signal };
    try {
      await bus.listen(heard(retain), atLeastOnce ? takeAndSave : take, options);
    } catch (error) {
      // Retained values can make up the count before the broker has confirmed the subscription.
      if (left.signal.aborted) return;
      if (!retain || taken > 0) throw error;
      // An account may be allowed to subscribe, and not to read the broker's store.
      await listen(false);
      warn(`retained values are left out: ${messageOf(error)}`);
    }
  };

  await listen(flags.retained && group === undefined && capabilitiesOf(bus).retain === true);
  listening(`to ${heard(false).toString()} on ${transportNameOf(bus)}`);
  await untilAborted(stopped);
}
