import { stringify } from '@longeron/core/internal';
import { inspect, textOf } from './inspect.js';
import type { KnownType } from './schemas.js';

/** A payload as one line of JSON. */
export interface Shown {
  readonly json: string;
  /** The JSON is a string that holds the payload in base64. */
  readonly base64?: true;
}

const STRING_OR_SPACE = /("[^"\\]*(?:\\.[^"\\]*)*")|[ \t\r\n]+/g;

/** Shows a payload by its type, or with none by what it looks like. Throws if it does not fit the type. */
export function show(payload: Uint8Array, type: KnownType | undefined): Shown {
  const encoding = type?.schema.encoding ?? inspect(payload);
  if (encoding === 'bytes') return showBytes(payload);
  const value = type?.codec.decode(payload);
  if (encoding === 'protobuf') return { json: stringify(value) };
  const text = textOf(payload);
  if (text === undefined) throw new Error('it is not UTF-8');
  // Parsing and printing JSON again would round its long numbers.
  return { json: encoding === 'text' ? JSON.stringify(text) : text.trim().replace(STRING_OR_SPACE, '$1') };
}

export function showBytes(payload: Uint8Array): Shown {
  return { json: `"${Buffer.from(payload).toString('base64')}"`, base64: true };
}
