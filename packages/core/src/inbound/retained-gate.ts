import { createHash } from 'node:crypto';
import type { ReceivedFrame } from '../transport/frame.js';

const MAX_TOPICS = 100_000;
const MAX_KEPT_BYTES = 128;

/**
 * Lets a retained value through only if it is news. Brokers send theirs again after each reconnection: one that
 * changed during the outage is wanted, and one that the listener has had is not.
 */
export class RetainedGate {
  readonly #seen = new Map<string, { connection: number; fingerprint: string }>();
  #connection = 0;

  admits({ topic, payload, retained }: ReceivedFrame): boolean {
    const seen = this.#seen.get(topic);
    if (retained && seen?.connection === this.#connection) return false;
    const fingerprint = fingerprintOf(payload);
    if (!seen && this.#seen.size >= MAX_TOPICS) this.#seen.clear();
    this.#seen.set(topic, { connection: this.#connection, fingerprint });
    return !retained || seen?.fingerprint !== fingerprint;
  }

  interrupted(): void {
    this.#connection++;
  }
}

function fingerprintOf(payload: Uint8Array): string {
  if (payload.length > MAX_KEPT_BYTES) return createHash('sha256').update(payload).digest('base64');
  return Buffer.from(payload.buffer, payload.byteOffset, payload.length).toString('latin1');
}
