import type { Schema } from './schema.js';

/** Turns values into payloads and back. */
export interface Codec<T> {
  /** Throws if the value does not fit. The bytes belong to the caller, and never change. */
  readonly encode: (value: T) => Uint8Array;
  /** Throws if the payload does not fit. The value shares no memory with the payload. */
  readonly decode: (payload: Uint8Array) => T;
  /** What tools are told about the payload. Without it they show bytes. */
  readonly schema?: Schema;
}
