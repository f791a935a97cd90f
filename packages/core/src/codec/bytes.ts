import type { Codec } from './codec.js';
import { misfit } from './misfit.js';

/** Payloads as they are. Both ways copy, so the caller may reuse its buffer and a listener may change its own. */
export function bytes(): Codec<Uint8Array> {
  return {
    encode(value) {
      if (!(value instanceof Uint8Array)) throw misfit('the value', 'a Uint8Array', value);
      return Buffer.from(value);
    },
    decode: (payload) => Buffer.from(payload),
    schema: { encoding: 'bytes' },
  };
}
