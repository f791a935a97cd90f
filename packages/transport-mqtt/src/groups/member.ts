import { LongeronError } from '@longeron/core';
import type { Router } from '../subscribing/router.js';
import { HEARTBEAT_TICKS, Roster, TICK_MS, type Identity } from './roster.js';
import { Slot, type Group } from './slot.js';

/** How long a member without a roster leaves the group's session to whoever took it. */
const TURN_MS = 5000;

/**
 * One member of an at-least-once group. A broker keeps messages for a client id, so members need ids that differ
 * while they live and are found again when they die: numbered slots, claimed in a roster. Each member holds one,
 * and between them they keep slot 0 held, and drain the slots of members that are gone.
 */
export class Member {
  readonly #group: Group;
  readonly #roster: Roster;
  #seat: Slot | undefined;
  readonly #drains = new Set<Slot>();
  /** All that this member has open, those that are not yet a seat or a drain included. */
  readonly #open = new Set<Slot>();
  #stopWatching: (() => Promise<void>) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #ticks = 0;
  /** Changes run one at a time. */
  #work = Promise.resolve();
  #isTending = false;
  #hasLeft = false;
  #hasWarned = false;

  constructor(group: Group, identity: Identity) {
    this.#group = group;
    this.#roster = new Roster(group.context.links.main, group.session, identity);
  }

  /** `router` is absent where the broker keeps no retained messages, and so no roster. */
  async join(router: Router | undefined): Promise<void> {
    try {
      if (router) await this.#watchRoster(router);
      await this.#sit();
    } catch (error) {
      await this.leave();
      throw error;
    }
  }

  async leave(): Promise<void> {
    this.#hasLeft = true;
    clearTimeout(this.#timer);
    await Promise.allSettled([this.#stopWatching?.(), ...[...this.#open].map((slot) => slot.leave())]);
  }

  async #watchRoster(router: Router): Promise<void> {
    const { links } = this.#group.context;
    try {
      this.#stopWatching = await router.subscribe(
        { filter: this.#roster.filter, retained: true },
        (frame) => {
          const contested = this.#roster.receive(frame);
          // A losing claim, or the late Will of an earlier holder, has overwritten the truth.
          for (const slot of this.#open) if (slot.number === contested) slot.announce();
          if (this.#seat) this.#inTurn(() => this.#seat?.follow());
        },
      );
    } catch (error) {
      if ((error as LongeronError).code === 'CONNECTION_LOST') throw error;
    }
    // The retained entries follow the confirmation.
    await links.main.roundTrip();
  }

  async #sit(): Promise<void> {
    while (this.#stopWatching) {
      const number = this.#roster.bestSlot();
      const outcome = await this.#roster.claim(number);
      if (outcome === 'unheard') break;
      if (outcome === 'lost') continue;
      await this.#moveTo(number);
      if (!this.#hasLeft) this.#timer = setInterval(() => this.#tick(), TICK_MS).unref();
      return;
    }
    const slot = await this.#openSlot(0, undefined, () => this.#waitForTurn());
    await slot.hold();
  }

  async #moveTo(number: number): Promise<void> {
    const slot = await this.#openSlot(number, this.#roster, (lostSlot, error) => {
      if (!this.#drains.delete(lostSlot)) this.#group.context.lost(error);
    });
    await slot.hold();
    const former = this.#seat;
    this.#seat = slot;
    this.#inTurn(() => slot.follow());
    if (former) await this.#drain(former);
  }

  async #openSlot(
    number: number,
    roster: Roster | undefined,
    onLost: (slot: Slot, error: LongeronError) => void,
  ): Promise<Slot> {
    const slot = await Slot.open(this.#group, roster, number);
    if (this.#hasLeft) {
      await slot.leave();
      throw new LongeronError('CLOSED', 'the listener has ended');
    }
    this.#open.add(slot);
    slot.listen((error) => {
      this.#open.delete(slot);
      onLost(slot, error);
    });
    return slot;
  }

  #tick(): void {
    if (++this.#ticks % HEARTBEAT_TICKS === 0) for (const slot of this.#open) slot.announce();
    const abandoned = this.#roster.tick();
    if (this.#isTending) return;
    this.#isTending = true;
    this.#inTurn(() => this.#tend(abandoned).finally(() => (this.#isTending = false)));
  }

  async #tend(abandoned: number[]): Promise<void> {
    for (const number of abandoned) {
      if ([...this.#open].some((slot) => slot.number === number)) continue;
      if ((await this.#roster.claim(number)) !== 'won') continue;
      if (number === 0) await this.#moveTo(0);
      else await this.#drain(await this.#openSlot(number, this.#roster, (slot) => this.#drains.delete(slot)));
    }
    for (const slot of this.#drains) {
      if (!(await slot.retireIfEmpty())) continue;
      this.#drains.delete(slot);
      this.#open.delete(slot);
    }
    await this.#seat?.finishRecovery();
  }

  #drain(slot: Slot): Promise<void> {
    if (this.#open.has(slot)) this.#drains.add(slot);
    return slot.drain();
  }

  /** With no roster, members cannot tell each other apart, so all use slot 0, and each displaces the last. */
  #waitForTurn(): void {
    const { links, filter, report } = this.#group.context;
    this.#timer = setTimeout(() => this.#inTurn(() => this.#sit()), TURN_MS).unref();
    this.#inTurn(async () => {
      await links.main.roundTrip();
      if (this.#hasWarned) return;
      this.#hasWarned = true;
      const message =
        `the members of a group on ${filter} take turns and cannot share the work; on ` +
        `${links.endpoint.settings.name}, let them publish retained messages on _longeron/groups/# and read them`;
      report(new LongeronError('NOT_AUTHORIZED', message, { topic: filter }));
    });
  }

  #inTurn(change: () => Promise<void> | undefined): void {
    this.#work = this.#work
      .then(() => (this.#hasLeft ? undefined : change()))
      .catch((error: LongeronError) => {
        // A link that breaks has told its own listener.
        if (this.#hasLeft || error.code === 'CONNECTION_LOST') return;
        // A slot may be half set up, so start afresh.
        this.#group.context.lost(error);
      });
  }
}
