/** Gives the next number of a fixed sequence, from 0 up to but not including 1. */
export type Random = () => number;

/**
 * A sequence that depends on the seed and the purpose alone, so that a new message or another fault rate leaves
 * the other sequences as they were.
 */
export function seededRandom(seed: number, purpose: string): Random {
  let state = scramble(seed);
  for (let index = 0; index < purpose.length; index++) state = scramble(state + purpose.charCodeAt(index));
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return scramble(state) / 2 ** 32;
  };
}

/** MurmurHash3's finalizer: each bit of the input changes about half of the output's. */
function scramble(input: number): number {
  let bits = Math.imul(input ^ (input >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
