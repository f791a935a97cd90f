import { decodeText } from '@longeron/core/internal';

const ATTRIBUTE = /(?<![^\s;\0])(R-\d{1,5})\\(TK1|CDT|CHE|DSI|CDLN|BDLN)-(\d{1,6})[ \t]*:([^;]{0,256});/gi;
const MAX_ENTRIES = 65_536;
const MAX_ATTRIBUTE_CHARACTERS = 300;

/** What a setup record says of one channel. */
export interface ChannelSetup {
  readonly is1553: boolean;
  /** Its own name, then its link's, where they differ. */
  readonly names: readonly string[];
}

/** The channels of a TMATS setup record, which may span several packets. */
export class Tmats {
  /** Attributes by recorder and index. The index is not the channel's id. */
  readonly #entries = new Map<string, Record<string, string>>();
  #unfinished = '';

  add(body: Uint8Array): void {
    const text = this.#unfinished + decodeText(body.subarray(4)).text;
    this.#unfinished = text.slice(text.lastIndexOf(';') + 1).slice(-MAX_ATTRIBUTE_CHARACTERS);
    for (const [, recorder, attribute, index, value] of text.matchAll(ATTRIBUTE)) {
      const key = `${recorder!.toUpperCase()}/${Number(index)}`;
      if (!this.#entries.has(key) && this.#entries.size < MAX_ENTRIES) this.#entries.set(key, {});
      const entry = this.#entries.get(key);
      if (entry) entry[attribute!.toUpperCase()] = value!.trim();
    }
  }

  channels(): Map<number, ChannelSetup> {
    const channels = new Map<number, ChannelSetup>();
    for (const { TK1 = '', CDT, CHE, DSI, CDLN, BDLN } of this.#entries.values()) {
      if (!/^\d{1,5}$/.test(TK1)) continue;
      channels.set(Number(TK1), {
        is1553: CDT?.toUpperCase() === '1553IN' && CHE?.toUpperCase() !== 'F',
        names: [...new Set([DSI, CDLN, BDLN])].filter((name): name is string => Boolean(name)),
      });
    }
    return channels;
  }
}
