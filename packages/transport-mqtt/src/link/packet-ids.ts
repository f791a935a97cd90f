import type { IClientOptions } from 'mqtt';
import { MAX_PACKET_ID } from './protocol.js';

/** The most publishes that a link may have unanswered. They have the packet ids up to this, and the client the rest. */
export const MAX_UNANSWERED = 10_000;

/** Gets the reason code of a refusal, or nothing. */
export type OnAnswer = (reason: number | undefined) => void;

/** The QoS 1 publishes that await their PUBACK, by packet id. */
export class Unanswered {
  readonly #callbacks: (OnAnswer | undefined)[] = [undefined];
  readonly #freeIds: number[] = [];

  /** Returns the packet id to use. */
  add(onAnswer: OnAnswer): number {
    const packetId = this.#freeIds.pop() ?? this.#callbacks.length;
    this.#callbacks[packetId] = onAnswer;
    return packetId;
  }

  answer(packetId: number, refusal: number | undefined): void {
    const onAnswer = this.#callbacks[packetId];
    if (!onAnswer) return;
    this.#callbacks[packetId] = undefined;
    this.#freeIds.push(packetId);
    onAnswer(refusal);
  }
}

/** The ids for the client's own SUBSCRIBE and UNSUBSCRIBE packets. It skips those that are still in use. */
export function clientPacketIds(): IClientOptions['messageIdProvider'] {
  let last = MAX_UNANSWERED;
  return {
    allocate: () => (last = last === MAX_PACKET_ID ? MAX_UNANSWERED + 1 : last + 1),
    getLastAllocated: () => last,
    register: () => true,
    deallocate() {},
    clear() {},
  };
}
