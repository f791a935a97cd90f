import { LongeronError, service, type Bus } from '@longeron/core';
import { discover, messageOf, patternOfFilter } from '@longeron/core/internal';
import type { SendFlags } from '../commands/send-flags.js';
import { parsePayload } from '../payload/parse.js';
import { rawCodec, topicArgument, warnOfSubject } from '../payload/raw-topic.js';
import { announcedType, loadStatedTypes, type KnownType } from '../payload/schemas.js';
import { show } from '../payload/show.js';
import { forEachValue } from '../payload/values.js';
import { UsageError } from '../shell/exit.js';
import { requireUrl } from '../shell/flags.js';
import { harmless, warn } from '../shell/notices.js';
import { openOutput } from '../shell/output.js';
import { stopSignal } from '../shell/stop-signal.js';
import { withBus } from '../shell/with-bus.js';

export interface RequestFlags extends SendFlags {
  readonly replyType?: string;
  readonly timeoutMs: number;
}

interface Types {
  readonly request: KnownType | undefined;
  readonly reply: KnownType | undefined;
}

export async function request(
  serviceText: string,
  value: string | undefined,
  flags: RequestFlags,
): Promise<void> {
  const url = requireUrl(flags.url, 'request');
  const name = topicArgument(serviceText);
  warnOfSubject(serviceText, url);
  const stated = await loadTypes(flags);
  const output = openOutput();

  await withBus(url, 'request', async (bus) => {
    const types = stated.request && stated.reply ? stated : await complete(stated, bus, name);
    const target = service(patternOfFilter(name), rawCodec(), rawCodec());
    const signal = stopSignal(output.closed);
    const options = { headers: flags.header, timeoutMs: flags.timeoutMs, signal };

    await forEachValue(value, signal, async (text) => {
      const payload = parsePayload(text, types.request, flags.encoding);
      const reply = await bus.request(target, payload, options).catch((error: unknown) => {
        const code = error instanceof LongeronError ? `${error.code}: ` : '';
        throw new Error(code + messageOf(error), { cause: error });
      });
      const { json, base64 } = show(reply, types.reply);
      if (base64 && !types.reply)
        warn('the reply is shown in base64; give --proto and --reply-type to read it');
      await output.write(`${harmless(json)}\n`);
    });
  }).finally(() => output.flush());
}

async function loadTypes({ proto, type, replyType }: RequestFlags): Promise<Types> {
  if ((proto === undefined) !== ((type ?? replyType) === undefined)) {
    throw new UsageError('--proto goes with --type for the request, --reply-type for the reply, or both');
  }
  const load = async (name: string | undefined): Promise<KnownType | undefined> =>
    name === undefined ? undefined : (await loadStatedTypes({ proto, type: name })).general;
  return { request: await load(type), reply: await load(replyType) };
}

/** Takes from the server whichever types the command line left out. */
async function complete(stated: Types, bus: Bus, name: string): Promise<Types> {
  const entry = (await discover(bus)).entryFor(name, 'serves');
  return {
    request: stated.request ?? announcedType(name, entry?.schema),
    reply: stated.reply ?? announcedType(name, entry?.replySchema),
  };
}
