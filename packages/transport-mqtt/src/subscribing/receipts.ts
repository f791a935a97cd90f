interface Receipt {
  isDone: boolean;
  /** An earlier one of its line is still open. */
  isBlocked: boolean;
  next: Receipt | undefined;
  readonly packetId: number;
}

/**
 * Sends a session's acknowledgements in an order that the broker understands. MQTT demands that of arrival.
 * Mosquitto takes any, so one slow message need not fill its queue with finished ones. But it reuses packet ids
 * that are still open, and takes an acknowledgement for the oldest message with that id.
 */
export class Receipts {
  received = 0;
  open = 0;
  /** The newest receipt of each line of those that must keep their order. */
  readonly #lines = new Map<number, Receipt>();
  readonly #takesAnyOrder: boolean;
  readonly #send: (packetId: number) => void;

  constructor(takesAnyOrder: boolean, send: (packetId: number) => void) {
    this.#takesAnyOrder = takesAnyOrder;
    this.#send = send;
  }

  /** Returns the function to call, once, when the message is done with. */
  add(packetId: number): () => void {
    const line = this.#takesAnyOrder ? packetId : 0;
    const previous = this.#lines.get(line);
    const receipt = { isDone: false, isBlocked: previous !== undefined, next: undefined, packetId };
    if (previous) previous.next = receipt;
    this.#lines.set(line, receipt);
    this.received++;
    this.open++;
    return () => this.#finish(receipt, line);
  }

  #finish(finished: Receipt, line: number): void {
    finished.isDone = true;
    if (finished.isBlocked) return;
    for (let receipt: Receipt | undefined = finished; receipt?.isDone; receipt = receipt.next) {
      if (receipt.next) receipt.next.isBlocked = false;
      else this.#lines.delete(line);
      this.open--;
      this.#send(receipt.packetId);
    }
  }
}
