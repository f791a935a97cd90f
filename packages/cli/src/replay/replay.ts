import type { Bus, Topic, TopicOptions } from '@longeron/core';
import { codecFor, messageOf } from '@longeron/core/internal';
import { fromChannelType, type ChannelType, type PayloadType } from '../mcap/channel.js';
import type { RecordedMessage } from '../mcap/encoder.js';
import { openRecording } from '../mcap/read-recording.js';
import { concreteTopic } from '../payload/raw-topic.js';
import { requireUrl } from '../shell/flags.js';
import { counted, notice, warn } from '../shell/notices.js';
import { showProgress } from '../shell/progress.js';
import { stopSignal } from '../shell/stop-signal.js';
import { withBus } from '../shell/with-bus.js';
import { sendableHeaders } from './headers.js';
import { pace } from './pace.js';
import { Selection, type SelectionFlags } from './selection.js';

/** How many messages may be on their way at once. Waiting for the broker after each would set the pace. */
const WINDOW = 256;

export interface ReplayFlags extends SelectionFlags {
  readonly url?: string;
  readonly speed: number | 'max';
  readonly atLeastOnce?: boolean;
  readonly retain?: boolean;
}

export async function replay(path: string, flags: ReplayFlags): Promise<void> {
  const url = requireUrl(flags.url, 'replay');
  const selection = new Selection(flags);
  const recording = await openRecording(path, {
    wants: (start, end) => selection.overlaps(start, end),
    warn: (message) => warn(`${path}: ${message}`),
  });
  const count = await withBus(url, 'replay', (bus) => publishAll(bus, recording, selection, flags));
  const narrowed = count === 0 && (flags.pattern ?? flags.from ?? flags.to);
  if (narrowed) warn(`no message in ${path} fits --pattern, --from and --to`);
  else notice(`replayed ${counted(count, 'message')}`);
}

async function publishAll(
  bus: Bus,
  recording: AsyncIterable<RecordedMessage[]>,
  selection: Selection,
  { speed, atLeastOnce, retain }: ReplayFlags,
): Promise<number> {
  const failure = new AbortController();
  const signal = stopSignal(failure.signal);
  const due = pace(speed, signal);
  const topicOf = topics({ delivery: atLeastOnce ? 'at-least-once' : 'at-most-once', retain });
  const headersOf = sendableHeaders();
  const window: Promise<void>[] = [];
  const refused = (error: unknown): void => failure.abort(error);
  let count = 0;
  const endProgress = showProgress(() => `${counted(count, 'message')} replayed`);

  for await (const messages of recording) {
    for (const message of messages) {
      if (!selection.includes(message)) continue;
      const wait = due(message.time);
      if (wait) await wait;
      if (signal.aborted) break;
      const headers = message.headers && headersOf(message.headers);
      window.push(bus.publish(topicOf(message), message.payload, { headers }).catch(refused));
      if (++count % WINDOW === 0) await Promise.all(window.splice(0));
    }
    if (signal.aborted) break;
  }
  await Promise.all(window);
  endProgress();
  failure.signal.throwIfAborted();
  return count;
}

/** The topic for each channel of the file, whose schema the bus announces before its first message. */
function topics(options: TopicOptions): (message: RecordedMessage) => Topic<Uint8Array> {
  const byChannel = new Map<ChannelType, Topic<Uint8Array>>();
  return ({ topic, type }) => {
    if (!byChannel.has(type)) byChannel.set(type, concreteTopic(topic, usableType(topic, type), options));
    return byChannel.get(type)!;
  };
}

function usableType(topic: string, channel: ChannelType): PayloadType | undefined {
  try {
    const type = fromChannelType(channel);
    if (type) codecFor(type.schema);
    return type;
  } catch (error) {
    warn(`${topic} is replayed without its schema, which is unusable (${messageOf(error)})`);
    return undefined;
  }
}
