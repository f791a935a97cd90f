import type { Message } from '@longeron/core';
import { isEncrypted, messageOf } from '@longeron/core/internal';
import type { ListenFlags } from '../commands/listen-flags.js';
import { listenRaw } from '../payload/listen-raw.js';
import { patternArgument, warnOfSubject } from '../payload/raw-topic.js';
import { findTypes, loadStatedTypes, type KnownType } from '../payload/schemas.js';
import { show, showBytes, type Shown } from '../payload/show.js';
import { requireUrl } from '../shell/flags.js';
import { harmless, warn } from '../shell/notices.js';
import { openOutput } from '../shell/output.js';
import { withBus } from '../shell/with-bus.js';

const MAX_WARNINGS = 20;

type RawMessage = Message<Uint8Array, string>;

export async function sub(patternText: string, flags: ListenFlags): Promise<void> {
  const url = requireUrl(flags.url, 'sub');
  const pattern = patternArgument(patternText);
  warnOfSubject(patternText, url);
  const stated = await loadStatedTypes(flags);
  const output = openOutput();
  const reader = new Reader(flags.atLeastOnce === true);

  await withBus(url, 'sub', async (bus, endTally) => {
    const typeOf = await findTypes(bus, stated, 'publishes');
    await listenRaw(bus, { pattern, schema: stated.general?.schema, onLeave: endTally }, flags, {
      take(message) {
        const shown = reader.read(message, typeOf(message.topic));
        return shown ? output.writeLive(lineFor(message, shown)) : false;
      },
      saved: () => output.flush(),
      broken: output.closed,
    });
  });
  await output.flush();
  if (reader.misfits > MAX_WARNINGS) warn(`in all, ${reader.misfits} messages did not fit their type`);
}

function lineFor({ topic, retained, headers }: RawMessage, { json, base64 }: Shown): string {
  let line = `{"topic":${JSON.stringify(topic)},"value":${json}`;
  if (base64) line += ',"encoding":"base64"';
  if (retained) line += ',"retained":true';
  if (Object.keys(headers).length > 0) line += `,"headers":${JSON.stringify(headers)}`;
  return `${harmless(line)}}\n`;
}

/** Reads payloads, and says so whenever one is not read by a type that it should have. */
class Reader {
  misfits = 0;
  #hinted = false;

  /** @param keepsAll The broker will not send a message again, so none may be left out. */
  constructor(private readonly keepsAll: boolean) {}

  /** Gives nothing for a payload that does not fit the type that the user named. */
  read({ topic, value: payload }: RawMessage, type: KnownType | undefined): Shown | undefined {
    if (isEncrypted(payload)) {
      this.#hint(`${topic} is encrypted, so it is shown in base64`);
      return showBytes(payload);
    }
    try {
      const shown = show(payload, type);
      if (shown.base64 && !type) {
        this.#hint(
          `no type is known for ${topic}, so it is shown in base64; give --icd, or --proto and --type`,
        );
      }
      return shown;
    } catch (error) {
      const leftOut = type?.stated && !this.keepsAll;
      if (++this.misfits <= MAX_WARNINGS) {
        const fate = leftOut ? 'was left out' : 'is shown as it came';
        warn(`a message on ${topic} does not fit its type and ${fate}: ${messageOf(error)}`);
      }
      return leftOut ? undefined : show(payload, undefined);
    }
  }

  #hint(text: string): void {
    if (!this.#hinted) warn(text);
    this.#hinted = true;
  }
}
