import { Matcher } from './icd/matcher.js';
import type { Icd } from './icd/icd.js';
import type { Source } from './sources/source.js';

/** An ICD's matcher that keeps up with a source's channel names, which may come late or change. */
export class SourceMatcher {
  readonly matcher: Matcher;
  #channels: Source['channels'] | undefined;
  readonly #told = new Set<string>();

  constructor(
    private readonly source: Source,
    icd: Pick<Icd, 'messages'> | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.matcher = new Matcher(icd);
  }

  add(icd: Icd): void {
    this.matcher.add(icd);
    this.#channels = undefined;
  }

  /** Call it before each array of transactions. */
  refresh(): void {
    const { channels } = this.source;
    if (channels === this.#channels) return;
    this.#channels = channels;
    for (const notice of this.matcher.setChannelNames(channels)) {
      if (!this.#told.has(notice)) this.warn(notice);
      this.#told.add(notice);
    }
  }
}
