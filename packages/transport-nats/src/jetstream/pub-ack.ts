import type { ApiError } from 'nats';

/** A stream's answer to a message that has a reply subject. */
export interface PubAck {
  readonly stream: string;
  readonly seq: number;
  readonly duplicate?: boolean;
  readonly error?: ApiError;
}

const OPENING_BRACE = 0x7b;
const MAX_BYTES = 1_024;
const decoder = new TextDecoder();

/** Reads a stream's answer, or gives nothing for any other payload. */
export function parsePubAck(payload: Uint8Array): PubAck | undefined {
  if (payload[0] !== OPENING_BRACE || payload.length > MAX_BYTES) return undefined;
  const text = decoder.decode(payload);
  if (!text.startsWith('{"stream":') && !text.startsWith('{"error":')) return undefined;
  try {
    const ack = JSON.parse(text) as Partial<PubAck>;
    return typeof ack.stream === 'string' && typeof ack.seq === 'number' ? (ack as PubAck) : undefined;
  } catch {
    return undefined;
  }
}
