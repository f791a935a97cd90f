import type { Scalar } from './scalars.js';

// Code that writes to a protobufjs Writer, `w`. The commonest scalars go straight into its buffer, because V8 inlines
// too few of the Writer's calls in a message of many fields, and boxes each double that it passes.

/** A tag of five bytes, and a value of eight. */
const MOST_BYTES = 13;

const varint = (value: string): string =>
  `let n = ${value}; while (n > 127) { b[p++] = n & 127 | 128; n >>>= 7; } b[p++] = n;`;

const fixed = (setter: string, bytes: number): string =>
  `(w.view ??= new DataView(b.buffer, b.byteOffset, b.length)).${setter}(p, x, true); p += ${bytes};`;

const DIRECT: Readonly<Record<string, string | undefined>> = {
  uint32: varint('x >>> 0'),
  sint32: varint('(x << 1 ^ x >> 31) >>> 0'),
  bool: 'b[p++] = x ? 1 : 0;',
  double: fixed('setFloat64', 8),
  float: fixed('setFloat32', 4),
  fixed32: fixed('setUint32', 4),
  sfixed32: fixed('setInt32', 4),
};

function tagBytes(tag: number): number[] {
  return tag > 127 ? [(tag & 127) | 128, ...tagBytes(tag >>> 7)] : [tag];
}

/** Writes a tag, if there is one, and then the value `x`, if it is a scalar. */
export function writeCode(tag: number | undefined, scalar?: Scalar): string {
  const direct = scalar && DIRECT[scalar.method];
  const call = scalar && !direct ? `w.${scalar.method}(${scalar.long ? 'toWritable(x)' : 'x'});` : '';
  const bytes = tag === undefined ? [] : tagBytes(tag);
  return `{
    if (w.pos + ${MOST_BYTES} > w.buf.length) w._reserve(${MOST_BYTES});
    const b = w.buf;
    let p = w.pos;
    ${bytes.map((byte) => `b[p++] = ${byte};`).join(' ')} ${direct ?? ''}
    w.pos = p;
  } ${call}`;
}
