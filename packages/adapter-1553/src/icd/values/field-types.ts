import { isIntegerType, MAX_WORDS, WORD_BITS, type FieldType, type ValueField } from '../model.js';
import { float16Hex, float32, float64, floatCaps, floatGps, mil1750a, type FloatFormat } from './floats.js';

interface TypeRules {
  readonly defaultBits: number;
  readonly allows: (bits: number) => boolean;
  /** `allows` in words. */
  readonly widths: string;
  readonly float?: FloatFormat;
}

function upTo(least: number, most: number, defaultBits = WORD_BITS): TypeRules {
  return { defaultBits, allows: (bits) => bits >= least && bits <= most, widths: `${least} to ${most}` };
}

function float(format: FloatFormat, ...widths: [number, ...number[]]): TypeRules {
  return {
    defaultBits: widths[0],
    allows: (bits) => widths.includes(bits),
    widths: widths.join(' or '),
    float: format,
  };
}

/** Every type of field. A new floating-point format needs only a line here, and its name in `FieldType`. */
export const FIELD_TYPES: Readonly<Record<FieldType | 'spare', TypeRules>> = {
  uint: upTo(1, 64),
  int: upTo(1, 64),
  bool: upTo(1, 32, 1),
  'sign-magnitude': upTo(2, 64),
  bcd: upTo(1, 64),
  ascii: { defaultBits: WORD_BITS, allows: (bits) => bits % 8 === 0, widths: 'a multiple of 8' },
  float32: float(float32, 32),
  float64: float(float64, 64),
  mil1750a: float(mil1750a, 32, 48),
  'float16-hex': float(float16Hex, 16),
  'float-gps': float(floatGps, 32, 64),
  'float-caps': float(floatCaps, 48),
  spare: upTo(1, MAX_WORDS * WORD_BITS),
};

/** The least and greatest integer of an integer type, before scaling. */
export function integerRange(type: string, bits: number): [bigint, bigint] {
  const half = 1n << BigInt(bits - 1);
  if (type === 'int') return [-half, half - 1n];
  if (type === 'sign-magnitude') return [1n - half, half - 1n];
  // A top digit of fewer than four bits is usual, as in a frequency that begins with 0 or 1.
  if (type === 'bcd') return [0n, BigInt(2 ** (bits % 4)) * 10n ** BigInt(bits >> 2) - 1n];
  return [0n, 2n * half - 1n];
}

/** The least and greatest value of an integer field, scaled. Other fields give the infinities. */
export function rangeOf({ type, bits, scale, offset }: ValueField): { min: number; max: number } {
  if (!isIntegerType(type)) return { min: -Infinity, max: Infinity };
  const ends = integerRange(type, bits).map((end) => Number(end) * scale + offset);
  return { min: Math.min(...ends), max: Math.max(...ends) };
}
