import { Reason } from '../link/protocol.js';

const STRIKES_TO_ISOLATE = 2;
const STRIKES_TO_REFUSE = 4;

/** Reasons for a disconnection that blame something the client sent. */
const ACCUSATIONS = new Set<number | undefined>([
  Reason.malformedPacket,
  Reason.protocolError,
  Reason.notAuthorized,
  Reason.topicInvalid,
  Reason.packetTooLarge,
  Reason.payloadInvalid,
  Reason.retainUnsupported,
  Reason.qosUnsupported,
]);

/**
 * Finds the message for which a broker drops the connection, which core would otherwise resend for ever. All that
 * were unacknowledged at a loss get a strike, or two if the broker blamed one. Past a few, each goes out alone on a
 * link that has just answered, and only a loss at that very moment can condemn it. It outlives the connections.
 */
export class Suspects {
  #strikes = new Map<string, number>();

  /** Records a loss. `waiting` were not sent on this connection, and keep their strikes. */
  blame(unacknowledged: Iterable<string>, waiting: Iterable<string>, reason: number | undefined): void {
    const strikes = new Map<string, number>();
    for (const id of waiting) if (this.#strikes.has(id)) strikes.set(id, this.#of(id));
    for (const id of unacknowledged) strikes.set(id, this.#of(id) + (ACCUSATIONS.has(reason) ? 2 : 1));
    this.#strikes = strikes;
  }

  mustGoAlone(id: string): boolean {
    return this.#of(id) >= STRIKES_TO_ISOLATE;
  }

  isCondemned(id: string): boolean {
    return this.#of(id) >= STRIKES_TO_REFUSE;
  }

  forget(id: string): void {
    if (this.#strikes.size > 0) this.#strikes.delete(id);
  }

  #of(id: string): number {
    return this.#strikes.size === 0 ? 0 : (this.#strikes.get(id) ?? 0);
  }
}
