import { LongeronError } from '@longeron/core';
import { quote, suggest } from '../check/mistakes.js';
import { isScaled, type ValueField } from '../model.js';
import { FIELD_TYPES, integerRange, rangeOf } from './field-types.js';

function shown(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

function fromText(field: ValueField, value: unknown): bigint | string {
  const most = field.bits / 8;
  if (typeof value !== 'string' || value.length > most || /[^\0-\x7f]/.test(value)) {
    return `it takes at most ${most} ASCII characters`;
  }
  return BigInt(`0x${Buffer.from(value.padEnd(most, '\0'), 'latin1').toString('hex')}`);
}

function fromFloat(field: ValueField, value: unknown): bigint | string {
  if (typeof value !== 'number') return 'it takes a number';
  const raw = isScaled(field) ? (value - field.offset) / field.scale : value;
  const overflowed = Number.isFinite(value) && !Number.isFinite(raw);
  const bits = overflowed ? undefined : FIELD_TYPES[field.type].float?.encode(raw, field.bits);
  return bits ?? `it is beyond the range of ${field.type}`;
}

/** The integer that an integer field stores for the value, or why there is none. */
function integerOf(field: ValueField, value: unknown): bigint | string {
  if (typeof value === 'string' && field.labels) {
    const [number] = Object.entries(field.labels).find(([, label]) => label === value) ?? [];
    return number === undefined ? suggest(value, Object.values(field.labels)) : BigInt(number);
  }
  if (isScaled(field)) {
    const steps = typeof value === 'number' ? Math.round((value - field.offset) / field.scale) : NaN;
    return Number.isFinite(steps) ? BigInt(steps) : 'it takes a finite number';
  }
  if (typeof value === 'bigint') return value;
  // JSON has no other way to write an integer of more than 53 bits.
  if (typeof value === 'string' && field.bits > 53 && /^-?\d{1,20}$/.test(value)) return BigInt(value);
  if (Number.isSafeInteger(value)) return BigInt(value as number);
  return Number.isInteger(value) && field.bits > 53
    ? 'over 2^53 it takes a bigint'
    : 'it takes a whole number';
}

function fromInteger(field: ValueField, value: unknown): bigint | string {
  let integer = integerOf(field, value);
  if (typeof integer === 'string') return integer;
  const [least, most] = integerRange(field.type, field.bits);
  if (integer < least || integer > most) {
    if (!isScaled(field)) return `it takes ${least} to ${most}`;
    const { min, max } = rangeOf(field);
    if (!((value as number) >= min && (value as number) <= max)) return `it takes ${min} to ${max}`;
    // In a very wide field, the division can round a value that fits to just past the end.
    integer = integer < least ? least : most;
  }
  if (field.type === 'bcd') return BigInt(`0x${integer}`);
  if (field.type === 'sign-magnitude' && integer < 0n) return (1n << BigInt(field.bits - 1)) - integer;
  return BigInt.asUintN(field.bits, integer);
}

/** The field's bits for a value, or the reason why it does not fit. A scaled value goes to the nearest step. */
export function bitsOf(field: ValueField, value: unknown): bigint | string {
  if (field.type === 'bool') return typeof value === 'boolean' ? BigInt(value) : 'it takes true or false';
  if (field.type === 'ascii') return fromText(field, value);
  return FIELD_TYPES[field.type].float ? fromFloat(field, value) : fromInteger(field, value);
}

/** Sets the field's bits in `words`, and leaves the others. */
export function writeBits({ runs, bits: width }: ValueField, bits: bigint, words: number[]): void {
  let below = width;
  for (const run of runs) {
    below -= run.bits;
    const part = Number(BigInt.asUintN(run.bits, bits >> BigInt(below)));
    const mask = ((1 << run.bits) - 1) << run.shift;
    while (words.length <= run.index) words.push(0);
    words[run.index] = ((words[run.index] ?? 0) & ~mask) | (part << run.shift);
  }
}

export function misfit(name: string, value: unknown, reason: string): string {
  return `${name} cannot be ${shown(value)}: ${reason}`;
}

/** Sets one field in `words`, over what is there. Throws if the value does not fit. */
export function writeField(field: ValueField, value: unknown, words: number[]): void {
  const bits = bitsOf(field, value);
  if (typeof bits === 'string') throw new LongeronError('INVALID_VALUE', misfit(field.name, value, bits));
  writeBits(field, bits, words);
}
