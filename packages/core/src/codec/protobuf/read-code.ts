import type minimal from 'protobufjs/minimal.js';
import type { Scalar } from './scalars.js';

// Code that reads from a protobufjs Reader, `r`, whose buffer is `b`. Doubles are read in place, or each would be boxed.

const SHORT_TEXT = 64;
/** An array of each short length, to spare making one. */
const CODES = Array.from({ length: SHORT_TEXT + 1 }, (_, length) => new Array<number>(length).fill(0));

/** The Reader builds short text from pieces, which costs more than all else in a small message. */
function readText(reader: minimal.Reader): string {
  const { buf, pos, len } = reader;
  const codes = CODES[buf[pos]!];
  if (!codes || pos + codes.length >= len) return reader.stringVerify();
  let all = 0;
  for (let at = 0; at < codes.length; at++) all |= codes[at] = buf[pos + 1 + at]!;
  if (all > 127) return reader.stringVerify();
  reader.pos += 1 + codes.length;
  return String.fromCharCode(...codes);
}

/** What the code needs in its scope. */
export const READING = { readText, scratch: new DataView(new ArrayBuffer(8)) };

const word = (at: number): string =>
  `b[p + ${at}] | b[p + ${at + 1}] << 8 | b[p + ${at + 2}] << 16 | b[p + ${at + 3}] << 24`;

/** Reads a scalar into `target`. */
export function scalarCode(target: string, { method, long }: Scalar): string {
  if (long) return `${target} = toBigInt(r.${method}());`;
  if (method === 'bytes') return `${target} = Buffer.from(r.bytes());`;
  if (method === 'string') return `${target} = readText(r);`;
  if (method !== 'double') return `${target} = r.${method}();`;
  return `{
    const p = r.pos;
    if (p + 8 > r.len) refuse('the payload ends inside a field');
    scratch.setInt32(0, ${word(0)}, true);
    scratch.setInt32(4, ${word(4)}, true);
    ${target} = scratch.getFloat64(0, true);
    r.pos = p + 8;
  }`;
}
