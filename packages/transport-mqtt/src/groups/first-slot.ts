import type { IPublishPacket } from 'mqtt';
import { randomInt } from 'node:crypto';
import { identifiersOf } from '../packets.js';
import type { Session, Taker } from '../subscribing/session.js';

export interface GroupFilters {
  readonly plain: string;
  readonly shared: string;
  /** A shared subscription on which nothing is published. It is there to be missed after a restart. */
  readonly sentinel: string;
}

/** Marks the messages that are to be handled. Any other identifier marks a spare copy. */
const FOR_HANDLING = 1;

/**
 * The subscriptions of a group's slot 0, which see the group through a restart of the broker.
 *
 * Mosquitto 2.0 saves ordinary subscriptions but not shared ones, so after a restart it would lose all that is
 * published before a member is back. So a group of one has an ordinary subscription alone. A larger group keeps
 * that one as a spare, whose copies are thrown away, unless the broker has forgotten the shared subscriptions.
 */
export class FirstSlot {
  readonly #session: Session;
  readonly #filters: GroupFilters;
  readonly #keepsSpare: boolean;
  readonly #handle: Taker;
  /** Tells the spare copies made while this holder's shared subscription stands from those of earlier holders. */
  readonly #spareIdentifier = randomInt(FOR_HANDLING + 1, 2 ** 28);
  #earlierSpares: 'undecided' | 'needed' | 'needless' = 'undecided';
  readonly #undecided: [IPublishPacket, () => void][] = [];
  #sparesInHand = 0;
  #hasSeenAllEarlier = false;

  constructor(session: Session, filters: GroupFilters, keepsSpare: boolean, handle: Taker) {
    this.#session = session;
    this.#filters = filters;
    this.#keepsSpare = keepsSpare;
    this.#handle = handle;
  }

  readonly take: Taker = (packet, acknowledge) => {
    const identifiers = identifiersOf(packet);
    if (identifiers.length === 0 || identifiers.includes(FOR_HANDLING))
      return this.#handle(packet, acknowledge);
    if (identifiers.includes(this.#spareIdentifier)) {
      this.#hasSeenAllEarlier = true;
      return acknowledge();
    }
    if (this.#earlierSpares === 'needless') return acknowledge();
    if (this.#earlierSpares === 'undecided') return void this.#undecided.push([packet, acknowledge]);
    this.#sparesInHand++;
    this.#handle(packet, () => {
      this.#sparesInHand--;
      acknowledge();
    });
  };

  /** Finds out whether the shared subscriptions have stood since the spare copies in the session were made. */
  async judgeEarlierSpares(): Promise<void> {
    const { link } = this.#session;
    // Unsubscribing is the only way to ask whether a subscription exists.
    const hasStood =
      this.#keepsSpare && (!link.isResumed || (await link.unsubscribe(this.#filters.sentinel)) === 0);
    this.#earlierSpares = hasStood ? 'needless' : 'needed';
    for (const [packet, acknowledge] of this.#undecided.splice(0)) this.take(packet, acknowledge);
    if (hasStood) await this.#postSentinel();
  }

  /** Until the needed copies are all handled, the sentinel stays away, so that the next holder takes them too. */
  async finishRecovery(): Promise<void> {
    if (this.#earlierSpares !== 'needed' || !this.#keepsSpare || this.#sparesInHand > 0) return;
    if (!this.#hasSeenAllEarlier && !(await this.#session.isEmpty())) return;
    this.#earlierSpares = 'needless';
    await this.#postSentinel();
  }

  /** Each change begins the new subscription before it ends the old: a message may come twice, but never not. */
  async setSharing(isSharing: boolean): Promise<void> {
    const session = this.#session;
    const { plain, shared } = this.#filters;
    const identifier = this.#keepsSpare ? FOR_HANDLING : undefined;
    await session.subscribe(isSharing ? shared : plain, { identifier });
    if (isSharing && this.#keepsSpare) await session.subscribe(plain, { identifier: this.#spareIdentifier });
    else await session.link.unsubscribe(isSharing ? plain : shared);
  }

  async #postSentinel(): Promise<void> {
    // Without it the next holder handles some messages twice, which is no reason to fail.
    await this.#session.link.subscribe(this.#filters.sentinel, { qos: 0 }).catch(() => {});
  }
}
