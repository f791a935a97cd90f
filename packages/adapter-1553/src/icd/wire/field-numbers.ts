import { createHash } from 'node:crypto';
import { isScaled, MAX_WORDS, WORD_BITS, type BitRun, type Field, type ValueField } from '../model.js';

// These numbers are a wire format. A number stands for one way of getting a value from a message's bits, and
// depends on nothing but its field. So a subscriber that knows a number reads what its own ICD would have given,
// and one that does not skips it. The commonest fields get the shortest tags.

const POSITIONS = MAX_WORDS * WORD_BITS;
const FLAGS_FROM = 1 + 2 * MAX_WORDS;
/** Past the numbers that protobuf reserves. */
const INTEGERS_FROM = 20_000;
/** The numbers with four-byte tags, shared equally among the positions. */
const OTHERS_FROM = 2 ** 18;
const OTHERS_PER_POSITION = (2 ** 25 - OTHERS_FROM) / POSITIONS;

/** A value's most significant bit, or a group's first. */
function positionOf(field: Field): number {
  if (field.type === 'group') return field.position;
  const { index, shift, bits } = field.runs[0] as BitRun;
  return (index + 1) * WORD_BITS - shift - bits;
}

/** Whether the runs join up, so that position, width and direction say where every bit is. */
function isUnbroken({ runs }: ValueField): boolean {
  return runs.every(
    (run, at) =>
      (at === 0 || run.shift + run.bits === WORD_BITS) && (at === runs.length - 1 || run.shift === 0),
  );
}

function plainNumber(field: Field): number | undefined {
  if (field.type === 'group' || isScaled(field)) return undefined;
  const { type, bits, runs } = field;
  const position = positionOf(field);
  if (type === 'bool' && bits === 1) return FLAGS_FROM + position;
  if ((type !== 'uint' && type !== 'int') || !isUnbroken(field)) return undefined;
  const signed = type === 'int' ? 1 : 0;
  if (bits === WORD_BITS && runs.length === 1) return 1 + signed * MAX_WORDS + position / WORD_BITS;
  const backwards = (runs[1]?.index ?? Infinity) < position >> 4 ? 1 : 0;
  return INTEGERS_FROM + ((signed * 2 + backwards) * 64 + bits - 1) * POSITIONS + position;
}

/** A group is not known by its width, which changes when its layout gains a field. Its fields have their own numbers. */
function signatureOf(field: Field): string {
  if (field.type === 'group') return `group ${field.name}`;
  const runs = field.runs.map(({ index, shift, bits }) => `${index}.${shift}.${bits}`);
  return `${field.type} ${runs.join()} ${field.scale} ${field.offset}`;
}

/** The protobuf numbers of the fields of one message or group. */
export function fieldNumbers(fields: readonly Field[]): number[] {
  const taken = new Set<number>();
  const attempts = new Map<string, number>();
  return fields.map((field) => {
    let number = plainNumber(field);
    // A second name for the very same value takes a further number. Either name reads right from either number.
    while (number === undefined || taken.has(number)) {
      const signature = signatureOf(field);
      const attempt = attempts.get(signature) ?? 0;
      attempts.set(signature, attempt + 1);
      const fingerprint = createHash('sha256').update(`${signature} ${attempt}`).digest().readUInt32BE();
      number = OTHERS_FROM + positionOf(field) * OTHERS_PER_POSITION + (fingerprint % OTHERS_PER_POSITION);
    }
    taken.add(number);
    return number;
  });
}
