import { LongeronError } from '@longeron/core';
import { distance } from 'fastest-levenshtein';

/** Where something stands in an ICD. In a workbook, `file` names the sheet too and `line` is the row. */
export interface Place {
  readonly file: string;
  readonly line?: number;
}

const MAX_LISTED = 200;
const MAX_QUOTED = 80;

function located({ file, line }: Place, text: string): string {
  return `${file}${line === undefined ? '' : `:${line}`}: ${text}`;
}

/** Stops at a fault after which reading on makes no sense. */
export function refuse(place: Place, text: string, cause?: unknown): never {
  throw new LongeronError('INVALID_ICD', located(place, text), { cause });
}

/** The user's text, fit for one line of a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text);
}

/** The known word that `word` is most likely a misspelling of. */
export function nearest(word: string, known: Iterable<string>): string | undefined {
  if (word.length > MAX_QUOTED) return undefined;
  let best: string | undefined;
  let least = word.length < 4 ? 2 : Math.max(3, word.length / 3);
  for (const candidate of known) {
    const apart = distance(word.toLowerCase(), candidate.toLowerCase());
    if (apart < least) [best, least] = [candidate, apart];
  }
  return best;
}

/** The end of a message about an unknown word: the likely one, else the choices. */
export function suggest(word: string, known: Iterable<string>): string {
  const choices = [...known];
  const best = nearest(word, choices);
  if (best !== undefined) return `did you mean ${quote(best)}?`;
  if (choices.length === 0) return 'there are none';
  return `expected one of: ${choices.slice(0, 20).join(', ')}${choices.length > 20 ? ', …' : ''}`;
}

/** Collects what is wrong with an ICD, so that its author sees it all at once. */
export class Mistakes {
  readonly #found = new Map<string, Place>();
  readonly #notices = new Set<string>();
  #count = 0;

  /** Grows with every mistake, repeats included, so a check can tell whether a part of it failed. */
  get count(): number {
    return this.#count;
  }

  get notices(): string[] {
    const all = [...this.#notices];
    return all.length > MAX_LISTED
      ? [...all.slice(0, MAX_LISTED), `${all.length - MAX_LISTED} more notices`]
      : all;
  }

  add(place: Place, text: string): undefined {
    this.#count++;
    this.#found.set(located(place, text), place);
    if (this.#found.size >= MAX_LISTED) this.throwIfAny();
    return undefined;
  }

  /** Something that the author should know, but that stops nothing. */
  notice(place: Place, text: string): void {
    this.#notices.add(located(place, text));
  }

  throwIfAny(): void {
    if (this.#found.size === 0) return;
    const lines = [...this.#found]
      .sort(([, a], [, b]) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0))
      .map(([text]) => text);
    if (lines.length >= MAX_LISTED) lines.push(`stopped after ${MAX_LISTED} mistakes`);
    throw new LongeronError('INVALID_ICD', lines.join('\n'));
  }
}
