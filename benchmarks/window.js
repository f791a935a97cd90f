/** How many messages a sender may be ahead of its subscriber. */
export const WINDOW = 750;
/** The subscriber reports after each so many. */
export const STEP = 250;

/** Holds a sender back. The subscriber calls `advance` with its count. */
export class Window {
  received = 0;
  #wake;

  advance = (received) => {
    this.received = received;
    this.#wake?.();
  };

  /** Resolves when the subscriber has next reported. */
  moved() {
    return new Promise((resolve) => (this.#wake = resolve));
  }
}
