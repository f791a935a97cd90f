import { LongeronError } from '../errors.js';
import type { Headers } from '../transport/frame.js';

/** The payload is length-delimited payloads. The value is the format's version. */
export const BATCH_HEADER = 'longeron-batch';
/** The message only clears a retained value. */
export const CLEAR_HEADER = 'longeron-clear';
/** The payload is padding: the value is empty. */
export const EMPTY_HEADER = 'longeron-empty';
/** The reply is an error with this code, and the payload is its message. */
export const ERROR_HEADER = 'longeron-error';
/** The brokers that a bridged message has been on. */
export const VIA_HEADER = 'longeron-via';

export const NO_HEADERS: Headers = Object.freeze({});

const RESERVED = /^(longeron|nats)-/i;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const MAX_HEADER_BYTES = 16_384;

/** Checks a user's headers, and copies them. Gives undefined for none. */
export function checkHeaders(headers: Headers, topic: string): Headers | undefined {
  const invalid = (problem: string): LongeronError =>
    new LongeronError('INVALID_OPTION', `cannot publish on ${topic}: ${problem}`, { topic });
  const entries = Object.entries(headers);
  let size = 0;
  for (const [name, value] of entries) {
    const shown = `the header ${JSON.stringify(name)}`;
    if (!TOKEN.test(name) || name === '__proto__')
      throw invalid(`${shown} needs a name of letters, digits and dashes`);
    if (RESERVED.test(name)) throw invalid(`${shown} has a reserved name`);
    if (typeof value !== 'string') throw invalid(`${shown} must be a string`);
    size += name.length + Buffer.byteLength(value);
  }
  if (size > MAX_HEADER_BYTES) throw invalid(`the headers are over ${MAX_HEADER_BYTES} bytes`);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** A received message's headers, without those that only Longeron or the broker reads. */
export function userHeaders(headers: Headers): Headers {
  const entries = Object.entries(headers).filter(([name]) => !RESERVED.test(name));
  return entries.length > 0 ? Object.freeze(Object.fromEntries(entries)) : NO_HEADERS;
}

export function areSameHeaders(a: Headers | undefined, b: Headers | undefined): boolean {
  if (a === b) return true;
  if (!a || !b) return false;
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => a[name] === b[name]);
}
