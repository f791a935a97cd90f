import type { LongeronError } from '@longeron/core';
import { Session, type SessionContext } from '../subscribing/session.js';
import { FirstSlot, type GroupFilters } from './first-slot.js';
import type { Roster, SlotState } from './roster.js';

/** What the slots of one member have in common. */
export interface Group {
  readonly context: SessionContext;
  readonly session: string;
  readonly filters: GroupFilters;
  readonly hasIdentifiers: boolean;
}

/** How long the broker keeps a group's messages while all its members are away. */
const EXPIRY_SECONDS = 7 * 24 * 60 * 60;

/**
 * One of a group's numbered sessions, while this member has it. Its entries in the roster go out on its own link:
 * a broker allows one link for each client id, so a member that has been displaced can write no more.
 */
export class Slot {
  readonly number: number;
  readonly #group: Group;
  readonly #roster: Roster | undefined;
  readonly #session: Session;
  readonly #first: FirstSlot | undefined;
  #state: SlotState = 'claimed';
  #mayShare = true;
  #wasEmpty = false;

  static async open(group: Group, roster: Roster | undefined, number: number): Promise<Slot> {
    const will = roster && farewell(roster, number);
    const session = await Session.open(group.context, {
      clientId: group.context.links.clientId(`${group.session}-${number}`),
      expirySeconds: EXPIRY_SECONDS,
      will: will && { ...will, payload: Buffer.from(will.payload) },
    });
    return new Slot(group, roster, number, session);
  }

  private constructor(group: Group, roster: Roster | undefined, number: number, session: Session) {
    this.number = number;
    this.#group = group;
    this.#roster = roster;
    this.#session = session;
    const keepsSpare = group.hasIdentifiers && group.context.isMosquitto !== false;
    if (number === 0)
      this.#first = new FirstSlot(session, group.filters, keepsSpare, group.context.window.take);
  }

  listen(onLost: (error: LongeronError) => void): void {
    this.#session.listen(this.#first?.take ?? this.#group.context.window.take, onLost);
  }

  /** Has the broker send this slot its share. */
  async hold(): Promise<void> {
    if (this.#first) {
      await this.#first.judgeEarlierSpares();
      await this.follow();
      return this.#session.expectToLast();
    }
    this.#enter('held');
    // Were it to subscribe while slot 0 still takes everything, both would get each message.
    await this.#roster?.untilSharing();
    await this.#session.subscribe(this.#group.filters.shared);
  }

  /** Slot 0 takes every message while it is the only one, and its share otherwise. */
  async follow(): Promise<void> {
    const state = this.#roster?.hasOtherSlots && this.#mayShare ? 'sharing' : 'held';
    if (!this.#first || state === this.#state) return;
    try {
      await this.#first.setSharing(state === 'sharing');
      this.#enter(state);
    } catch (error) {
      if (state !== 'sharing') throw error;
      // The newcomer is refused too, and says so. This member carries on with all the work.
      this.#mayShare = false;
      await this.follow();
    }
  }

  async finishRecovery(): Promise<void> {
    await this.#first?.finishRecovery();
  }

  /** Stops this slot's share, and goes on to deliver what the broker has kept for it. */
  async drain(): Promise<void> {
    this.#enter('draining');
    await this.#session.link.unsubscribe(this.#group.filters.shared);
  }

  /** Strikes a drained slot from the roster. It must be empty twice running, for a broker that is slow to send. */
  async retireIfEmpty(): Promise<boolean> {
    const wasEmpty = this.#wasEmpty;
    this.#wasEmpty = await this.#session.isEmpty();
    if (!wasEmpty || !this.#wasEmpty) return false;
    this.#session.link.publish(this.#roster!.entry(this.number));
    await this.#session.link.close();
    return true;
  }

  announce(): void {
    if (this.#roster) this.#session.link.publish(this.#roster.entry(this.number, this.#state));
  }

  /** The session stays on the broker, for the next holder. */
  async leave(): Promise<void> {
    if (this.#roster) this.#session.link.publish(farewell(this.#roster, this.number));
    await this.#session.link.close();
  }

  #enter(state: SlotState): void {
    this.#state = state;
    this.announce();
  }
}

const farewell = (roster: Roster, slot: number): ReturnType<Roster['entry']> =>
  roster.entry(slot, slot === 0 ? undefined : 'left');
