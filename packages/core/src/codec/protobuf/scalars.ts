/** How one protobuf scalar type is checked and carried. The code fragments speak of a value `x`. */
export interface Scalar {
  /** The method of protobufjs's Reader and Writer. */
  readonly method: string;
  readonly wireType: 0 | 1 | 2 | 5;
  readonly expected: string;
  readonly fits: string;
  readonly isSet: string;
  readonly zero: unknown;
  /** For a 64-bit integer, whether it has a sign. */
  readonly long?: 'signed' | 'unsigned';
}

const int32 = (method: string, wireType: 0 | 5): Scalar => ({
  method,
  wireType,
  expected: 'a whole number from -2147483648 to 2147483647',
  fits: "typeof x === 'number' && (x | 0) === x",
  isSet: 'x !== 0',
  zero: 0,
});

const uint32 = (method: string, wireType: 0 | 5): Scalar => ({
  ...int32(method, wireType),
  expected: 'a whole number from 0 to 4294967295',
  fits: "typeof x === 'number' && x >>> 0 === x",
});

const long = (method: string, wireType: 0 | 1, sign: 'signed' | 'unsigned'): Scalar => ({
  method,
  wireType,
  expected: `${sign === 'signed' ? 'a signed' : 'an unsigned'} 64-bit bigint, or a safe integer in that range`,
  fits: `fitsLong(x, ${sign === 'signed'})`,
  isSet: 'toBigInt(x) !== 0n',
  zero: 0n,
  long: sign,
});

const double: Scalar = {
  method: 'double',
  wireType: 1,
  expected: 'a number',
  fits: "typeof x === 'number'",
  isSet: 'x !== 0 || 1 / x < 0',
  zero: 0,
};

export const SCALARS: ReadonlyMap<string, Scalar> = new Map(
  [
    double,
    {
      ...double,
      method: 'float',
      wireType: 5,
      expected: 'a number in the range of a 32-bit float',
      fits: "typeof x === 'number' && Number.isFinite(Math.fround(x)) === Number.isFinite(x)",
    } as const,
    int32('int32', 0),
    int32('sint32', 0),
    int32('sfixed32', 5),
    uint32('uint32', 0),
    uint32('fixed32', 5),
    long('int64', 0, 'signed'),
    long('sint64', 0, 'signed'),
    long('sfixed64', 1, 'signed'),
    long('uint64', 0, 'unsigned'),
    long('fixed64', 1, 'unsigned'),
    {
      method: 'bool',
      wireType: 0,
      expected: 'true or false',
      fits: "typeof x === 'boolean'",
      isSet: 'x',
      zero: false,
    } as const,
    {
      method: 'string',
      wireType: 2,
      expected: 'a string',
      fits: "typeof x === 'string' && x.isWellFormed()",
      isSet: "x !== ''",
      zero: '',
    } as const,
    {
      method: 'bytes',
      wireType: 2,
      expected: 'a Uint8Array',
      fits: 'x instanceof Uint8Array',
      isSet: 'x.length > 0',
      zero: Buffer.alloc(0),
    } as const,
  ].map((scalar) => [scalar.method, scalar]),
);

/** The shape of protobufjs's 64-bit integers. */
export interface Long {
  readonly low: number;
  readonly high: number;
  readonly unsigned: boolean;
}

export function isLong(value: unknown): value is Long {
  const { low, high, unsigned } = (value ?? {}) as Partial<Long>;
  return Number.isInteger(low) && Number.isInteger(high) && typeof unsigned === 'boolean';
}

export function toBigInt(value: Long | number | bigint): bigint {
  if (typeof value !== 'object') return BigInt(value);
  const high = value.unsigned ? value.high >>> 0 : value.high | 0;
  return (BigInt(high) << 32n) | BigInt(value.low >>> 0);
}

export function fitsLong(value: unknown, signed: boolean): boolean {
  if (typeof value === 'number') return Number.isSafeInteger(value) && (signed || value >= 0);
  if (typeof value !== 'bigint' && !isLong(value)) return false;
  const integer = toBigInt(value);
  return integer === (signed ? BigInt.asIntN(64, integer) : BigInt.asUintN(64, integer));
}

/** What protobufjs's Writer takes for a 64-bit integer. */
export function toWritable(value: Long | number | bigint): Long | number {
  if (typeof value !== 'bigint') return value;
  return {
    low: Number(BigInt.asIntN(32, value)),
    high: Number(BigInt.asIntN(32, value >> 32n)),
    unsigned: false,
  };
}
