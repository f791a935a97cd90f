import { TICKS_PER_SECOND } from '../protocol/time.js';

interface RateGroup<Item> {
  readonly items: Item[];
  readonly rateHz: number;
  taken: number;
}

/**
 * The order in which a bus controller runs periodic items. Those of one rate are spread evenly over their period,
 * so that a crowd of slow messages never holds up a fast one.
 */
export class Schedule<Item extends { readonly rateHz: number }> {
  readonly #groups: RateGroup<Item>[];

  constructor(items: readonly Item[]) {
    const groups = new Map<number, RateGroup<Item>>();
    for (const item of items) {
      const group = groups.get(item.rateHz) ?? { items: [], rateHz: item.rateHz, taken: 0 };
      group.items.push(item);
      groups.set(item.rateHz, group);
    }
    this.#groups = [...groups.values()].sort((a, b) => b.rateHz - a.rateHz);
  }

  /** Takes the item that is due first, unless that is not before `until`. */
  take(until: number): { item: Item; due: number } | undefined {
    let first: RateGroup<Item> | undefined;
    let due = until;
    for (const group of this.#groups) {
      const groupDue = Math.round(group.taken * slotTicks(group));
      if (groupDue < due) [first, due] = [group, groupDue];
    }
    return first && { item: first.items[first.taken++ % first.items.length]!, due };
  }

  /** Gives up all that was due before this time. */
  skipTo(ticks: number): void {
    for (const group of this.#groups)
      group.taken = Math.max(group.taken, Math.ceil(ticks / slotTicks(group)));
  }
}

function slotTicks({ rateHz, items }: RateGroup<unknown>): number {
  return TICKS_PER_SECOND / (rateHz * items.length);
}
