import { MAX_WORDS, WORD_BITS, type Order } from '../model.js';
import { parseRange } from './numbers.js';
import type { Section } from './section.js';

/** Which end of a word a document numbers its bits from, and the number of the bit at that end. */
export type BitNumbering = 'msb-0' | 'msb-1' | 'lsb-0' | 'lsb-1';

export const BIT_NUMBERINGS: readonly BitNumbering[] = ['msb-0', 'msb-1', 'lsb-0', 'lsb-1'];
export const POSITION_KEYS = ['word', 'bit', 'bits', 'msb', 'lsb'];
export const STATE_NUMBERING = `state how the document numbers bits, with bitNumbering or --bit-numbering (${BIT_NUMBERINGS.join(', ')})`;

/** Where a field is, in the document's own numbers. */
export interface Position {
  readonly word: readonly [first: number, last: number] | undefined;
  readonly bit: readonly [only: number] | readonly [first: number, last: number] | undefined;
  readonly msb: number | undefined;
  readonly lsb: number | undefined;
  readonly bits: number | undefined;
  readonly defaultBits: number;
}

/** How to read a position. */
export interface Convention {
  readonly bitOrder: Order;
  /** Undefined when the user stated none. */
  readonly numbering: BitNumbering | undefined;
}

/** Where a field is, in bits from the start of its message or layout. Without `start`, it follows the one before. */
export interface Span {
  readonly start: number | undefined;
  readonly bits: number;
  /** Something that is legal, but that the author may not have meant. */
  readonly doubt?: string;
}

export function checkPosition(section: Section, defaultBits: number): Position {
  const word = section.parsed('word', `from 1 to ${MAX_WORDS}: the first data word is 1`, (text) => {
    const [first = 0, last = first] = parseRange(text) ?? [];
    return first >= 1 && first <= last && last <= MAX_WORDS ? ([first, last] as const) : undefined;
  });
  const within = ['bit', 'msb', 'lsb'].filter((key) => section.has(key));
  if (within[0] && !section.has('word')) section.mistake(`has "${within[0]}", so it needs "word" too`);
  if (within[0] === 'bit' && within[1]) section.mistake(`has both "bit" and "${within[1]}"; keep one`);
  return {
    word,
    bit: section.parsed('bit', 'a bit number, or a range such as 0-4', parseRange),
    msb: section.integer('msb', 0, WORD_BITS),
    lsb: section.integer('lsb', 0, WORD_BITS),
    bits: section.integer('bits', 1, MAX_WORDS * WORD_BITS),
    defaultBits,
  };
}

/** Where in their words the field's first and last bits lie, counted in the message's bit order. */
interface Ends {
  readonly first?: number;
  readonly last?: number;
}

/** Whether the document counts bits against the order in which fields are laid. */
function isReversed({ bitOrder, numbering }: Convention): boolean {
  return numbering !== undefined && numbering.slice(0, 3) !== bitOrder.slice(0, 3);
}

function endsOf({ word, bit, msb, lsb }: Position, convention: Convention): Ends | string {
  const { bitOrder, numbering } = convention;
  const base = numbering?.endsWith('1') ? 1 : 0;
  const reversed = isReversed(convention);
  const stray = [...(bit ?? []), msb, lsb].find(
    (n) => n !== undefined && (n < base || n >= base + WORD_BITS),
  );
  if (stray !== undefined) {
    const range = `has bit ${stray}, but bits run from ${base} to ${base + WORD_BITS - 1}`;
    return numbering ? `${range} in ${numbering}` : `${range}; ${STATE_NUMBERING}`;
  }
  const placeOf = (n: number): number => (reversed ? WORD_BITS - 1 - (n - base) : n - base);
  if (!bit) {
    const [first, last] = bitOrder === 'msb-first' ? [msb, lsb] : [lsb, msb];
    return {
      first: first === undefined ? first : placeOf(first),
      last: last === undefined ? last : placeOf(last),
    };
  }
  const [first, last] = [placeOf(bit[0]), placeOf(bit[1] ?? bit[0])];
  // A lone number is the field's lowest-numbered bit.
  if (bit.length === 1) return reversed ? { last } : { first };
  // Within one word, and with the numbering known, 11-15 and 15-11 are the same bits.
  return numbering && word?.[0] === word?.[1] && first > last
    ? { first: last, last: first }
    : { first, last };
}

/** Works out a position, or says what is wrong with it. */
export function spanOf(position: Position, convention: Convention): Span | string {
  const { word, defaultBits } = position;
  if (!word) return { start: undefined, bits: position.bits ?? defaultBits };
  const ends = endsOf(position, convention);
  if (typeof ends === 'string') return ends;
  const { first, last } = ends;
  const moreWords = word[1] - word[0];

  let bits = position.bits;
  if (first !== undefined && last !== undefined) {
    if (first > last && !convention.numbering) return `has its bits numbered downwards; ${STATE_NUMBERING}`;
    const between = moreWords * WORD_BITS + last - first + 1;
    if (bits === undefined && between < 1)
      return 'ends before it starts; check the bit numbering, or give "bits"';
    // "Bits 0-15" of a 32-bit type names the bits of each of its words.
    bits ??= between === WORD_BITS ? Math.max(between, defaultBits) : between;
    if ((bits - between) % WORD_BITS !== 0)
      return `has ${bits} bits, which its first and last bit do not span`;
  }
  const hasWidth = bits !== undefined || moreWords > 0;
  bits ??=
    moreWords > 0
      ? (moreWords + 1) * WORD_BITS - (first ?? WORD_BITS - 1 - (last ?? WORD_BITS - 1))
      : defaultBits;

  if ((first ?? last) === undefined && bits % WORD_BITS > 0 && isReversed(convention)) {
    return `needs "bit": in ${convention.numbering}, its ${bits} bits could lie at either end of the word`;
  }
  const start = first ?? (last === undefined ? 0 : (last + 1 - bits) & (WORD_BITS - 1));
  if (
    position.bit &&
    first === undefined &&
    start + bits > WORD_BITS &&
    (start > 0 || bits % WORD_BITS > 0)
  ) {
    const rule = `in ${convention.numbering}, "bit" is a field's lowest-numbered bit`;
    return `runs out of its word: ${rule}; name its most significant bit with "msb" instead`;
  }
  if (moreWords > 0 && Math.ceil((start + bits) / WORD_BITS) !== moreWords + 1) {
    return `has ${bits} bits, which do not span words ${word[0]} to ${word[1]}`;
  }
  const doubt =
    !hasWidth && start > 0 && bits === WORD_BITS
      ? `has no "bits", so it takes ${WORD_BITS} and runs into the next word`
      : undefined;
  return { start: (word[0] - 1) * WORD_BITS + start, bits, doubt };
}
