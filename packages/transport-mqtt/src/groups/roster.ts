import type { ReceivedFrame } from '@longeron/core/transport';
import type { Link, Outgoing } from '../link/link.js';
import { ROUTING_MS } from '../subscribing/probes.js';

/**
 * `claimed`: somebody is about to connect. `held`: a member lives there. `sharing`: the same, for slot 0 once it
 * has made room for others. `draining`: a member is emptying it. `left`: its holder is gone, and it is not empty.
 */
export type SlotState = 'claimed' | 'held' | 'sharing' | 'draining' | 'left';

/** Who a member is. A transport has one connection at a time, and each may have several members. */
export interface Identity {
  readonly transport: string;
  readonly connection: string;
  readonly member: string;
}

interface Entry {
  readonly state: string;
  readonly holder: string;
  /** Counted, not timed, so that a process that was itself suspended does not take everybody else for gone. */
  ticks: number;
}

export const TICK_MS = 500;
/** Holders repeat their entry this often. */
export const HEARTBEAT_TICKS = 10;
/** Neither a killed broker nor a dead link sends a Will in good time, so silence counts too. */
const SILENT_TICKS = 3 * HEARTBEAT_TICKS;
/** A member that is only reconnecting gets this long to come back to its own slot. */
const GRACE_TICKS = 2;

/**
 * One member's view of who holds which slot of a group: a retained `<state> <holder>` on
 * `_longeron/groups/<session>/<slot>`. Slot 0 always exists, and has no entry while vacant.
 */
export class Roster {
  readonly filter: string;
  readonly #prefix: string;
  readonly #link: Link;
  readonly #identity: Identity;
  readonly #name: string;
  readonly #entries = new Map<number, Entry>([[0, vacancy()]]);
  /** The open claims, and how each went once its echo has come. */
  readonly #claims = new Map<number, 'won' | 'lost' | undefined>();
  readonly #watchers = new Set<() => void>();

  constructor(link: Link, session: string, identity: Identity) {
    this.#prefix = `_longeron/groups/${session}/`;
    this.filter = `${this.#prefix}+`;
    this.#link = link;
    this.#identity = identity;
    this.#name = `${identity.transport}.${identity.connection}.${identity.member}`;
  }

  /** Whether any slot but the first has a holder, or messages. */
  get hasOtherSlots(): boolean {
    return this.#entries.size > 1;
  }

  /** The packet that enters this member's state for a slot, or with no state removes the entry. */
  entry(slot: number, state?: SlotState): Outgoing {
    const payload = Buffer.from(state ? `${state} ${this.#name}` : '');
    return { topic: this.#prefix + slot, payload, qos: 0, retain: true };
  }

  /** Takes a frame that matches `filter`, and returns its slot if it names another holder than this member. */
  receive({ topic, payload }: ReceivedFrame): number | undefined {
    const level = topic.slice(this.#prefix.length);
    if (!/^(0|[1-9]\d{0,3})$/.test(level)) return undefined;
    const slot = Number(level);
    const [state = '', holder = ''] = Buffer.from(payload).toString().split(' ');

    // All members see the entries in the broker's order, so they agree on whose claim came first.
    if (state === 'claimed' && holder === this.#name && this.#claims.has(slot)) {
      this.#claims.set(slot, this.#claims.get(slot) ?? (this.#isVacant(slot) ? 'won' : 'lost'));
    }
    if (state !== '') this.#entries.set(slot, { state, holder, ticks: 0 });
    else if (slot === 0) this.#entries.set(slot, vacancy());
    else this.#entries.delete(slot);
    for (const watcher of this.#watchers) watcher();
    return holder === this.#name ? undefined : slot;
  }

  /** Lets time pass, and returns the slots that want a new holder. */
  tick(): number[] {
    for (const entry of this.#entries.values()) entry.ticks++;
    const abandoned = [...this.#entries].filter(
      ([slot, { ticks }]) => ticks > GRACE_TICKS && this.#isVacant(slot),
    );
    return abandoned.map(([slot]) => slot);
  }

  /** The slot that this transport had before it reconnected, or else the lowest vacant one. */
  bestSlot(): number {
    for (const [slot, entry] of this.#entries)
      if (entry.state !== 'left' && this.#wasOurs(entry)) return slot;
    let slot = 0;
    while (!this.#isVacant(slot)) slot++;
    return slot;
  }

  /** `unheard` means that the broker does not let this client write or read the roster. */
  async claim(slot: number): Promise<'won' | 'lost' | 'unheard'> {
    const isAnswered = (): boolean => this.#claims.get(slot) !== undefined;
    this.#claims.set(slot, undefined);
    try {
      this.#link.publish(this.entry(slot, 'claimed'));
      await this.#link.roundTrip();
      await this.#until(isAnswered, ROUTING_MS);
      // After a busy spell, timers run before the input that came in time is read.
      if (!isAnswered()) await this.#link.roundTrip();
      return this.#claims.get(slot) ?? 'unheard';
    } finally {
      this.#claims.delete(slot);
    }
  }

  /** Resolves once slot 0 has stopped taking every message, or after a while, since its holder may be gone. */
  untilSharing(): Promise<void> {
    return this.#until(() => this.#entries.get(0)!.state === 'sharing', 2000);
  }

  #isVacant(slot: number): boolean {
    const entry = this.#entries.get(slot);
    return !entry || entry.state === 'left' || entry.ticks >= SILENT_TICKS || this.#wasOurs(entry);
  }

  #wasOurs({ holder }: Entry): boolean {
    const [transport, connection] = holder.split('.');
    return transport === this.#identity.transport && connection !== this.#identity.connection;
  }

  #until(holds: () => boolean, timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.#watchers.delete(watcher);
        resolve();
      };
      const watcher = (): void => void (holds() && finish());
      const timer = setTimeout(finish, timeoutMs).unref();
      this.#watchers.add(watcher);
      watcher();
    });
  }
}

const vacancy = (): Entry => ({ state: 'left', holder: '', ticks: 0 });
