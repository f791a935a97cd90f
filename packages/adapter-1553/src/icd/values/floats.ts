/**
 * The floating-point formats. Each decodes from its `high` bits and its `low` 32, so that no bigint is made,
 * and encodes to all of its bits, or to undefined when the value is beyond the format.
 */
export interface FloatFormat {
  readonly decode: (high: number, low: number, bits: number) => number;
  readonly encode: (value: number, bits: number) => bigint | undefined;
}

const scratch = new DataView(new ArrayBuffer(8));

/** The e for which 0.5 <= magnitude / 2^e < 1. Math.log2 rounds, so the result is checked. */
function exponentOf(magnitude: number): number {
  const guess = Math.floor(Math.log2(magnitude)) + 1;
  return magnitude < 2 ** (guess - 1) ? guess - 1 : magnitude >= 2 ** guess ? guess + 1 : guess;
}

export const float32: FloatFormat = {
  decode(_high, low) {
    scratch.setUint32(0, low);
    return scratch.getFloat32(0);
  },
  encode(value) {
    if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) return undefined;
    scratch.setFloat32(0, value);
    return BigInt(scratch.getUint32(0));
  },
};

export const float64: FloatFormat = {
  decode(high, low) {
    scratch.setUint32(0, high);
    scratch.setUint32(4, low);
    return scratch.getFloat64(0);
  },
  encode(value) {
    scratch.setFloat64(0, value);
    return scratch.getBigUint64(0);
  },
};

/** MIL-STD-1750A: 24 bits of mantissa, 8 of exponent, and in the 48-bit form 16 more of mantissa. */
export const mil1750a: FloatFormat = {
  decode(high, low, bits) {
    const first = bits === 32 ? low : (high << 16) | (low >>> 16);
    const mantissa = (first >> 8) * 0x10000 + (bits === 32 ? 0 : low & 0xffff);
    return mantissa * 2 ** (((first << 24) >> 24) - 39);
  },
  encode(value, bits) {
    if (value === 0) return 0n;
    if (!Number.isFinite(value)) return undefined;
    const one = 2 ** (bits - 9);
    // A normal mantissa is in [0.5, 1) or [-1, -0.5), and rounding can carry it out at either end.
    let exponent = Math.max(-128, exponentOf(Math.abs(value)));
    let mantissa = Math.round((value / 2 ** exponent) * one);
    if (mantissa === one) [mantissa, exponent] = [one / 2, exponent + 1];
    else if (mantissa === -one / 2 && exponent > -128) [mantissa, exponent] = [-one, exponent - 1];
    if (exponent > 127) return undefined;
    if (mantissa === 0) return 0n;
    const all = BigInt.asUintN(bits - 8, BigInt(mantissa));
    const more = BigInt(bits - 32);
    return ((((all >> more) << 8n) | BigInt(exponent & 0xff)) << more) | BigInt.asUintN(bits - 32, all);
  },
};

/** A sign, an 11-bit integer and a 4-bit power of 16. */
export const float16Hex: FloatFormat = {
  decode(_high, low) {
    const magnitude = ((low >> 4) & 0x7ff) * 16 ** (low & 0xf);
    return low & 0x8000 ? 0 - magnitude : magnitude;
  },
  encode(value) {
    for (let exponent = 0; exponent < 16; exponent++) {
      const integer = Math.round(Math.abs(value) / 16 ** exponent);
      if (integer <= 0x7ff) return BigInt((value < 0 ? 0x8000 : 0) | (integer << 4) | exponent);
    }
    return undefined;
  },
};

/** What the GPS and CAPS formats share: a fraction of `width` bits after a hidden 0.5, and an exponent in excess 128. */
function fromHiddenHalf(negative: boolean, exponent: number, fraction: number, width: number): number {
  if (exponent === 0 && negative) return NaN;
  const magnitude = ((exponent === 0 ? 0 : 0.5) + fraction / 2 ** (width + 1)) * 2 ** (exponent - 128);
  return negative ? -magnitude : magnitude;
}

function toHiddenHalf(
  value: number,
  width: number,
): [sign: bigint, exponent: bigint, fraction: bigint] | undefined {
  if (Number.isNaN(value)) return [1n, 0n, 0n];
  if (!Number.isFinite(value)) return undefined;
  const magnitude = Math.abs(value);
  let exponent = magnitude === 0 ? 0 : exponentOf(magnitude) + 128;
  if (exponent < 1) {
    // Exponent 0 holds only positive values, and only those under half of the least normal one.
    const fraction = Math.round(Math.max(0, value) * 2 ** (129 + width));
    return fraction < 2 ** width ? [0n, 0n, BigInt(fraction)] : [0n, 1n, 0n];
  }
  let fraction = Math.round((magnitude / 2 ** (exponent - 128) - 0.5) * 2 ** (width + 1));
  if (fraction === 2 ** width) [fraction, exponent] = [0, exponent + 1];
  return exponent > 255 ? undefined : [value < 0 ? 1n : 0n, BigInt(exponent), BigInt(fraction)];
}

/** Sign, exponent, fraction. */
export const floatGps: FloatFormat = {
  decode(high, low, bits) {
    const first = bits === 32 ? low : high;
    const fraction = bits === 32 ? low & 0x7fffff : (high & 0x7fffff) * 2 ** 32 + low;
    return fromHiddenHalf(first >>> 31 === 1, (first >>> 23) & 0xff, fraction, bits - 9);
  },
  encode(value, bits) {
    const parts = toHiddenHalf(value, bits - 9);
    return parts && (((parts[0] << 8n) | parts[1]) << BigInt(bits - 9)) | parts[2];
  },
};

/** Sign, fraction, exponent. */
export const floatCaps: FloatFormat = {
  decode: (high, low) =>
    fromHiddenHalf(high >= 0x8000, low & 0xff, (high & 0x7fff) * 2 ** 24 + (low >>> 8), 39),
  encode(value) {
    const parts = toHiddenHalf(value, 39);
    return parts && (parts[0] << 47n) | (parts[2] << 8n) | parts[1];
  },
};
