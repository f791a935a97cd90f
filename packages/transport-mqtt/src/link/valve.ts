/** Given this, the client sends no PUBACK and reads on. */
const ACKNOWLEDGED_LATER = new Error('acknowledged later');

type ReadOn = (error: Error) => void;

/** Decides when the client reads its next packet. While it reads nothing, TCP holds the broker back. */
export class Valve {
  /** How many messages have been read. */
  count = 0;
  #shutUntil: Promise<void> | undefined;
  #awaitedAnswers = 0;
  #readOn: ReadOn | undefined;

  get isShut(): boolean {
    return this.#readOn !== undefined;
  }

  /** The client has read a message, and waits for this callback. */
  passed(readOn: ReadOn): void {
    this.count++;
    if (this.#shutUntil && this.#awaitedAnswers === 0) this.#readOn = readOn;
    else readOn(ACKNOWLEDGED_LATER);
  }

  shutUntil(room: Promise<void>): void {
    if (this.#shutUntil === room) return;
    this.#shutUntil = room;
    void room.then(() => this.#shutUntil === room && this.open());
  }

  open(): void {
    this.#shutUntil = undefined;
    this.#release();
  }

  /** Reads on until an answer has come: the handlers that would make room may be waiting for it themselves. */
  async openFor<T>(answer: Promise<T>): Promise<T> {
    this.#awaitedAnswers++;
    this.#release();
    try {
      return await answer;
    } finally {
      this.#awaitedAnswers--;
    }
  }

  #release(): void {
    const readOn = this.#readOn;
    this.#readOn = undefined;
    readOn?.(ACKNOWLEDGED_LATER);
  }
}
