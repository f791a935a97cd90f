// Times on the wire, in ticks of 100 ns.
export const WORD_TICKS = 200;
export const TIMEOUT_TICKS = 140;
export const MESSAGE_GAP_TICKS = 40;

/** Each terminal has a response time of its own, within the standard's 4 to 12 µs. */
export function responseTicks(rt: number): number {
  return 45 + ((rt * 23) % 60);
}
