import type { Bus, Message } from '@longeron/core';
import { isEncrypted } from '@longeron/core/internal';
import type { ListenFlags } from '../commands/listen-flags.js';
import { toChannelType, type ChannelType } from '../mcap/channel.js';
import { inspect } from '../payload/inspect.js';
import { listenRaw } from '../payload/listen-raw.js';
import { patternArgument, warnOfSubject } from '../payload/raw-topic.js';
import { findTypes, loadStatedTypes, type KnownType, type TypeFinder } from '../payload/schemas.js';
import { requireUrl } from '../shell/flags.js';
import { counted, notice } from '../shell/notices.js';
import { createFile, refuseToOverwrite } from '../shell/output-file.js';
import { showProgress } from '../shell/progress.js';
import { withBus } from '../shell/with-bus.js';
import { RecordingFile } from './recording-file.js';

export interface RecordFlags extends ListenFlags {
  readonly out: string;
  readonly force?: boolean;
}

export async function record(patternText: string, flags: RecordFlags): Promise<void> {
  const url = requireUrl(flags.url, 'record');
  const pattern = patternArgument(patternText);
  warnOfSubject(patternText, url);
  refuseToOverwrite([flags.out], flags.force);
  const stated = await loadStatedTypes(flags);
  let file: RecordingFile | undefined;
  let count = 0;

  const listen = async (bus: Bus, endTally: () => void): Promise<void> => {
    const channelTypeOf = channelTypes(await findTypes(bus, stated, 'publishes'));
    // Only now, so that a broker that is down costs no earlier recording and leaves no empty one.
    const opened = (file = new RecordingFile(flags.out, await createFile(flags.out, flags.force)));
    const endProgress = showProgress(() => `${counted(count, 'message')} recorded`);
    const now = steadyClock();
    await listenRaw(bus, { pattern, schema: stated.general?.schema, onLeave: endTally }, flags, {
      take(message) {
        const { topic, value: payload } = message;
        const headers = Object.keys(message.headers).length > 0 ? message.headers : undefined;
        count++;
        return opened.add({ topic, type: channelTypeOf(message), time: now(), payload, headers });
      },
      saved: () => opened.saved(),
      broken: opened.failed,
    }).finally(endProgress);
  };
  // The bus closes first, because it hands over its last messages as it does.
  await withBus(url, 'record', listen).finally(() => file?.close());
  notice(`recorded ${counted(count, 'message')} to ${flags.out}`);
}

/** Nanoseconds since 1970, which never step back when the system's clock is set. */
function steadyClock(): () => bigint {
  const offset = BigInt(Date.now()) * 1_000_000n - process.hrtime.bigint();
  return () => offset + process.hrtime.bigint();
}

function channelTypes(typeOf: TypeFinder): (message: Message<Uint8Array, string>) => ChannelType {
  const known = new Map<KnownType, ChannelType>();
  const [json, text, bytes] = (['json', 'text', 'bytes'] as const).map((encoding) =>
    toChannelType({ schema: { encoding } }),
  );
  const untyped = { json: json!, text: text!, bytes: bytes! };
  return ({ topic, value }) => {
    if (isEncrypted(value)) return untyped.bytes;
    const type = typeOf(topic);
    if (!type) return untyped[inspect(value)];
    if (!known.has(type)) known.set(type, toChannelType(type));
    return known.get(type)!;
  };
}
