import { isUtf8 } from 'node:buffer';

/** Control characters mark binary data, and so does a leading newline, which starts many protobuf payloads. */
const BINARY = /^\n|[^\P{Cc}\t\n\r]/u;

/** A payload as text, if it is UTF-8. */
export function textOf(payload: Uint8Array): string | undefined {
  return isUtf8(payload)
    ? Buffer.from(payload.buffer, payload.byteOffset, payload.length).toString()
    : undefined;
}

/** What a payload of unknown type looks like. */
export function inspect(payload: Uint8Array): 'json' | 'text' | 'bytes' {
  const text = textOf(payload);
  if (text === undefined) return 'bytes';
  if (isJson(text)) return 'json';
  return BINARY.test(text) ? 'bytes' : 'text';
}

function isJson(text: string): boolean {
  // Protobuf's tags 9, 10, 13 and 32 are white space: field 4 with the value 49 would read as the number 1.
  if (!/^(\s*[[{]|["\dtfn-])/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
