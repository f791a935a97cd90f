import type { Codec } from './codec.js';
import { misfit } from './misfit.js';

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Strings, as UTF-8. A payload that is not UTF-8 is refused, never patched. */
export function text(): Codec<string> {
  return {
    encode(value) {
      if (typeof value !== 'string' || !value.isWellFormed()) throw misfit('the value', 'a string', value);
      return Buffer.from(value);
    },
    decode: (payload) => utf8.decode(payload),
    schema: { encoding: 'text' },
  };
}
