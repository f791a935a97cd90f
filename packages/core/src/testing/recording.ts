import assert from 'node:assert/strict';
import type { Message } from '../bus/types.js';
import { comesTrue } from './waiting.js';

/** What one listener has heard. */
export class Recording<T, Names extends string = string> {
  readonly messages: Message<T, Names>[] = [];
  readonly #settle: () => Promise<void>;

  constructor(settle: () => Promise<void>) {
    this.#settle = settle;
  }

  readonly handler = (_value: T, message: Message<T, Names>): void => void this.messages.push(message);

  get values(): T[] {
    return this.messages.map((message) => message.value);
  }

  /** Waits for so many messages, and then for any that should not have followed them. */
  async count(expected: number): Promise<Message<T, Names>[]> {
    await this.#waitFor(expected);
    assert.equal(this.messages.length, expected, `heard ${this.messages.length} messages, not ${expected}`);
    return this.messages;
  }

  /** Likewise, for exactly these values in this order. */
  async equals(expected: readonly T[]): Promise<void> {
    await this.#waitFor(expected.length);
    assert.deepEqual(this.values, expected);
  }

  /** Where the order between topics or publishers is not promised. */
  async equalsInAnyOrder(expected: readonly T[]): Promise<void> {
    await this.#waitFor(expected.length);
    assert.deepEqual(this.values.sort(), expected.toSorted());
  }

  async #waitFor(count: number): Promise<void> {
    if (await comesTrue(() => this.messages.length >= count)) await this.#settle();
  }
}
