import { FilterTree } from '../transport/filter-tree.js';
import type { Role } from './protocol.js';
import type { CheckedEntry } from './read-entry.js';

const MAX_SIZE = 32 * 2 ** 20;
/** What an entry costs beside its text. */
const OVERHEAD = 1024;

/** The latest word on each topic. It outlives the bus that said it, whose retained values may still arrive. */
export class Catalogue {
  readonly #byKey = new Map<string, CheckedEntry>();
  readonly #tree = new FilterTree<CheckedEntry>();
  #size = 0;

  add(checked: CheckedEntry): void {
    const key = keyOf(checked);
    const known = this.#byKey.get(key);
    // A tool that takes plain bytes knows less of a topic than whoever gave it a type.
    if (known && isTyped(known) && !isTyped(checked) && checked.entry.role === 'listens') return;
    // Keeping the old codec saves compiling it again.
    const isSame = known && JSON.stringify(known.entry) === JSON.stringify(checked.entry);
    this.#delete(key);
    const kept = isSame ? known : checked;
    this.#byKey.set(key, kept);
    this.#tree.add(kept.entry.filter, kept);
    this.#size += kept.size + OVERHEAD;
    for (const oldest of this.#byKey.keys()) {
      if (this.#size <= MAX_SIZE) break;
      this.#delete(oldest);
    }
  }

  /** The entry that says most about a topic: a typed one, then a publisher's or server's, then the most exact. */
  find(topic: string, role?: Role): CheckedEntry | undefined {
    let best: CheckedEntry | undefined;
    for (const checked of this.#tree.match(topic)) {
      if (role !== undefined && checked.entry.role !== role) continue;
      if (!best || rankOf(checked) >= rankOf(best)) best = checked;
    }
    return best;
  }

  #delete(key: string): void {
    const known = this.#byKey.get(key);
    if (!known) return;
    this.#byKey.delete(key);
    this.#tree.delete(known.entry.filter, known);
    this.#size -= known.size + OVERHEAD;
  }
}

export function keyOf({ entry }: CheckedEntry): string {
  return `${entry.role} ${entry.filter}`;
}

function isTyped({ entry }: CheckedEntry): boolean {
  return entry.schema !== undefined && entry.schema.encoding !== 'bytes';
}

function rankOf(checked: CheckedEntry): number {
  const { role, filter } = checked.entry;
  let literals = 1;
  for (let at = 0; at < filter.length; at++) {
    if (filter[at] === '/') literals++;
    else if (filter[at] === '+' || filter[at] === '#') literals--;
  }
  return Number(isTyped(checked)) * 1e8 + Number(role === 'publishes' || role === 'serves') * 1e4 + literals;
}
