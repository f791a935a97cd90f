import type { Writable } from 'node:stream';

const SLAB_BYTES = 64 * 1024;
/** From this size on, a write of its own costs less than a copy. */
const LARGE_BYTES = 16 * 1024;
/** Up to this size, a loop costs less than a call into native code. */
const TINY_BYTES = 4;

/**
 * Makes a stream send all that is written in one turn of the event loop as one piece, and returns the function
 * that sends it sooner. The client writes each field of each packet on its own, which costs more than all the
 * rest of a publish, and over websockets makes a frame of every field.
 */
export function coalesceWrites(stream: Writable): () => void {
  const writeThrough = stream.write.bind(stream);
  let slab = Buffer.allocUnsafe(0);
  let start = 0;
  let end = 0;
  let isScheduled = false;

  function send(): void {
    if (end > start && stream.writable) writeThrough(slab.subarray(start, end));
    start = end;
  }

  function sendScheduled(): void {
    isScheduled = false;
    send();
  }

  // The client handles each inbound packet in a tick of its own, and handlers answer from promises. A tick that
  // is queued from a microtask runs after both have run dry, and still before any wait for input.
  const afterMicrotasks = (): void => process.nextTick(sendScheduled);

  function write(chunk: string | Uint8Array): boolean {
    const mostBytes = typeof chunk === 'string' ? chunk.length * 3 : chunk.length;
    if (mostBytes >= LARGE_BYTES) {
      send();
      if (stream.writable) writeThrough(chunk);
      return true;
    }
    if (end + mostBytes > slab.length) {
      send();
      slab = Buffer.allocUnsafe(SLAB_BYTES);
      start = end = 0;
    }
    if (typeof chunk === 'string') end += slab.write(chunk, end);
    else if (mostBytes <= TINY_BYTES)
      for (let index = 0; index < mostBytes; index++) slab[end++] = chunk[index]!;
    else {
      slab.set(chunk, end);
      end += mostBytes;
    }
    if (!isScheduled) {
      isScheduled = true;
      void Promise.resolve().then(afterMicrotasks);
    }
    return true;
  }

  // Without `cork`, the client does not queue a tick for each packet to undo it.
  Object.assign(stream, { write, cork: undefined });
  return send;
}
