import type { SendFlags } from '../commands/send-flags.js';
import { parsePayload } from '../payload/parse.js';
import { concreteTopic, topicArgument, warnOfSubject } from '../payload/raw-topic.js';
import { findTypes, loadStatedTypes } from '../payload/schemas.js';
import { forEachValue } from '../payload/values.js';
import { UsageError } from '../shell/exit.js';
import { requireUrl } from '../shell/flags.js';
import { stopSignal } from '../shell/stop-signal.js';
import { withBus } from '../shell/with-bus.js';

export interface PubFlags extends SendFlags {
  readonly atLeastOnce?: boolean;
  readonly retain?: boolean;
  readonly clear?: boolean;
}

export async function pub(topicText: string, value: string | undefined, flags: PubFlags): Promise<void> {
  const url = requireUrl(flags.url, 'pub');
  const name = topicArgument(topicText);
  warnOfSubject(topicText, url);
  if (flags.clear && value !== undefined) throw new UsageError('--clear takes no value');
  const stated = await loadStatedTypes(flags);
  const delivery = flags.atLeastOnce ? 'at-least-once' : 'at-most-once';

  await withBus(url, 'pub', async (bus) => {
    if (flags.clear) return bus.clearRetained(concreteTopic(name, undefined, { delivery, retain: true }));
    const type = flags.encoding
      ? undefined
      : (stated.find(name) ?? (await findTypes(bus, stated, 'listens'))(name));
    const target = concreteTopic(name, type, { delivery, retain: flags.retain });
    await forEachValue(value, stopSignal(), (text) =>
      bus.publish(target, parsePayload(text, type, flags.encoding), { headers: flags.header }),
    );
  });
}
