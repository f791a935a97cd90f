import type { Wiring } from '../bus/wiring.js';
import type { Codec } from '../codec/codec.js';
import type { BoundTopic, Definition } from '../topic/topic.js';
import {
  ANNOUNCEMENTS,
  hear,
  MAX_MESSAGE_BYTES,
  QUESTIONS,
  say,
  VERSION,
  type Announcement,
  type Entry,
  type Role,
} from './protocol.js';

const MAX_ENTRIES = 10_000;
const PART_BYTES = 64 * 1024;
/** Room for an announcement's own members, and the broker's framing. */
const ENVELOPE_BYTES = 1024;
/** However many ask, a bus answers no more often than this. */
const QUIET_MS = 100;

interface Use {
  readonly role: Role;
  readonly filter: string;
  readonly definition: Definition;
  readonly replyCodec: Codec<unknown> | undefined;
  users: number;
}

/** Tells tools what this bus publishes, hears and serves. It does nothing for each message. */
export class Announcer {
  readonly #uses = new Map<string, Use>();
  readonly #name: string;
  #revision = 0;
  #isAllowed = true;
  #isKnown = false;
  #owed: 'revision' | 'list' | undefined;
  #quiet: NodeJS.Timeout | undefined;

  constructor(
    private readonly wiring: Wiring,
    name: string,
  ) {
    this.#name = name.slice(0, 200);
    const questions = hear(wiring, QUESTIONS, ({ list }) => {
      if (list === '*' || list === wiring.id) this.#owed = 'list';
      else if (list === undefined) this.#owed ??= 'revision';
      if (!this.#quiet) this.#answer();
    });
    questions.ready.catch(() => (this.#isAllowed = false));
  }

  /** Announces a topic ahead of its first message, so that a watcher can decode even a short-lived publisher. */
  publishes(definition: Definition): void {
    const use = this.#use('publishes', definition.filter, definition);
    if (use?.users === 1) this.#say({ entries: this.#partsOf([use])[0] });
  }

  requests({ definition }: BoundTopic, replyCodec: Codec<unknown>): void {
    this.#use('requests', definition.filter, definition, replyCodec);
  }

  /** Lists a listener or a server, until the returned function is called. */
  add(role: 'listens' | 'serves', { name, definition }: BoundTopic, replyCodec?: Codec<unknown>): () => void {
    const use = this.#use(role, name, definition, replyCodec);
    return () => {
      if (!use || --use.users > 0) return;
      this.#uses.delete(`${role} ${name}`);
      this.#revision++;
    };
  }

  close(): void {
    clearTimeout(this.#quiet);
    if (this.#isKnown) this.#say({ closed: true });
    this.#isAllowed = false;
  }

  #use(role: Role, filter: string, definition: Definition, replyCodec?: Codec<unknown>): Use | undefined {
    const key = `${role} ${filter}`;
    let use = this.#uses.get(key);
    // A topic that is defined anew with another type must not be read by the old one.
    if (use && role === 'publishes' && !isSameType(use.definition, definition)) use = undefined;
    if (!use) {
      if (this.#uses.size >= MAX_ENTRIES && !this.#uses.has(key)) return undefined;
      this.#uses.set(key, (use = { role, filter, definition, replyCodec, users: 0 }));
      this.#revision++;
    }
    use.users++;
    return use;
  }

  #answer(): void {
    const owed = this.#owed;
    this.#owed = this.#quiet = undefined;
    if (!owed || !this.#isAllowed) return;
    this.#quiet = setTimeout(() => this.#answer(), QUIET_MS).unref();
    if (owed === 'revision') return this.#say({});
    const parts = this.#partsOf(this.#uses.values());
    for (const [index, entries] of parts.entries())
      this.#say({ entries, part: index + 1, parts: parts.length });
  }

  #partsOf(uses: Iterable<Use>): Entry[][] {
    const limit = Math.min(this.wiring.link.capabilities.maxMessageBytes, MAX_MESSAGE_BYTES) - ENVELOPE_BYTES;
    const parts: Entry[][] = [[]];
    let bytes = 0;
    for (const { role, filter, definition, replyCodec } of uses) {
      const bare = { role, pattern: definition.pattern, filter, options: definition.options };
      const full = { ...bare, schema: definition.codec.schema, replySchema: replyCodec?.schema };
      const entry = sizeOf(full) <= limit ? full : bare;
      const size = sizeOf(entry);
      if (bytes > 0 && bytes + size > Math.min(PART_BYTES, limit)) {
        parts.push([]);
        bytes = 0;
      }
      parts.at(-1)!.push(entry);
      bytes += size;
    }
    return parts;
  }

  #say(news: Partial<Announcement>): void {
    if (!this.#isAllowed) return;
    this.#isKnown = true;
    const { id } = this.wiring;
    say(this.wiring, ANNOUNCEMENTS, {
      version: VERSION,
      id,
      name: this.#name,
      revision: this.#revision,
      ...news,
    });
  }
}

function sizeOf(entry: Entry): number {
  return Buffer.byteLength(JSON.stringify(entry)) + 1;
}

function isSameType(a: Definition, b: Definition): boolean {
  return a.codec === b.codec || JSON.stringify(a.codec.schema) === JSON.stringify(b.codec.schema);
}
