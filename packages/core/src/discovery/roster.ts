import { keyOf, type Catalogue } from './catalogue.js';
import type { Entry } from './protocol.js';
import { readEntry, type CheckedEntry } from './read-entry.js';

const MAX_BUSES = 1000;
/** The text of all buses' entries together. */
const MAX_SIZE = 32 * 2 ** 20;
const MAX_MISSED_POLLS = 3;

interface Peer {
  name: string;
  /** The revision of the last whole list. */
  revision: unknown;
  entries: Map<string, CheckedEntry>;
  missedPolls: number;
}

/** The buses that are there, and their entries, within bounds. */
export class Roster {
  readonly #peers = new Map<string, Peer>();
  #size = 0;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly askForList: (id: string) => void,
  ) {}

  list(): { id: string; name: string; entries: Entry[] }[] {
    return [...this.#peers].map(([id, { name, entries }]) => ({
      id,
      name,
      entries: [...entries.values()].map(({ entry }) => entry),
    }));
  }

  /** Takes an unchecked announcement, and tells whether it changed anything. */
  take({ id, name, revision, entries, part, parts, closed }: Record<string, unknown>): boolean {
    if (typeof id !== 'string' || typeof name !== 'string' || id.length > 200 || name.length > 200)
      return false;
    if (closed === true) return this.#forget(id);
    const isNew = !this.#peers.has(id);
    if (isNew && this.#peers.size >= MAX_BUSES) return false;
    const peer: Peer = this.#peers.get(id) ?? {
      name,
      revision: undefined,
      entries: new Map(),
      missedPolls: 0,
    };
    this.#peers.set(id, peer);
    peer.missedPolls = 0;

    if (!Array.isArray(entries)) {
      if (revision !== peer.revision) this.askForList(id);
      return isNew;
    }
    if (part === 1) this.#clear(peer);
    for (const given of entries) this.#add(peer, readEntry(given));
    if (part !== undefined && part === parts && typeof revision === 'number') peer.revision = revision;
    return true;
  }

  /** Called at each poll. Tells whether any bus has gone. */
  forgetSilent(): boolean {
    const silent = [...this.#peers].filter(([, peer]) => ++peer.missedPolls > MAX_MISSED_POLLS);
    for (const [id] of silent) this.#forget(id);
    return silent.length > 0;
  }

  #add(peer: Peer, checked: CheckedEntry | undefined): void {
    if (!checked) return;
    this.catalogue.add(checked);
    const growth = checked.size - (peer.entries.get(keyOf(checked))?.size ?? 0);
    if (this.#size + growth > MAX_SIZE) return;
    peer.entries.set(keyOf(checked), checked);
    this.#size += growth;
  }

  #clear(peer: Peer): void {
    for (const { size } of peer.entries.values()) this.#size -= size;
    peer.entries.clear();
  }

  #forget(id: string): boolean {
    const peer = this.#peers.get(id);
    if (peer) this.#clear(peer);
    return this.#peers.delete(id);
  }
}
