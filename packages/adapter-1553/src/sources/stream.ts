import { LongeronError } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import { isCapture } from '../capture/pcap.js';
import { PacketScanner } from '../chapter10/packet-scanner.js';
import type { Packet } from '../chapter10/packet.js';
import { GAVE_UP, until } from '../until.js';
import { CaptureReader } from './capture.js';
import type { Input, InputContext } from './input.js';

const MAGIC_BYTES = 4;
const MAX_CHUNK_BYTES = 2 ** 20;

/** A Node or web stream of bytes, such as a serial port, or any other iterable of chunks. */
export type ByteStream = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

function describe(start: Buffer): string | undefined {
  if (start.length === 0) return 'it is empty';
  if (isCapture(start)) return 'it is a capture with no Chapter 10 in its UDP datagrams';
  const magic = start.toString('hex');
  if (magic.startsWith('1f8b')) return 'it is compressed with gzip; unpack it, or pipe gunzip -c into -';
  if (magic === '504b0304') return 'it is a zip archive or a workbook';
  return undefined;
}

async function* chunksOf(stream: ByteStream, name: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const chunks = (async function* () {
    yield* stream;
  })();
  try {
    while (!signal.aborted) {
      const next = await until(chunks.next(), signal);
      if (next === GAVE_UP || next.done) return;
      const chunk: unknown = next.value;
      if (!(chunk instanceof Uint8Array)) throw new Error(`it gives ${typeof chunk}s where bytes are needed`);
      for (let at = 0; at < chunk.length; at += MAX_CHUNK_BYTES)
        yield chunk.subarray(at, at + MAX_CHUNK_BYTES);
    }
  } catch (error) {
    if (signal.aborted) return;
    throw new LongeronError('INVALID_SOURCE', `cannot read ${name} (${messageOf(error)})`, { cause: error });
  } finally {
    // A stream that is waiting for data would keep this waiting too.
    chunks.return().catch(() => {});
  }
}

/** Reads Chapter 10, or a capture of it, whichever the first bytes show the stream to be. */
export function streamInput(stream: ByteStream, name: string, context: InputContext): Input {
  const { tally, signal, ignoreChecksums } = context;
  let start = Buffer.alloc(0);

  async function* packets(): AsyncGenerator<Iterable<Packet>> {
    let reader: PacketScanner | CaptureReader | undefined;
    for await (let chunk of chunksOf(stream, name, signal)) {
      tally.bytes += chunk.length;
      if (!reader) {
        chunk = Buffer.concat([start, chunk]);
        start = Buffer.from(chunk.subarray(0, MAGIC_BYTES));
        if (start.length < MAGIC_BYTES) continue;
        reader = isCapture(start)
          ? new CaptureReader(name, context)
          : new PacketScanner(tally, ignoreChecksums);
      }
      yield reader.push(chunk);
    }
    // Where the reader stops early, the rest of a packet is unread, which is no damage.
    if (reader && !signal.aborted) yield reader.end();
  }

  return {
    name,
    kind: 'stream',
    packets: packets(),
    explainEmptiness: () => describe(start),
    close: () => void (stream as { destroy?(): unknown }).destroy?.(),
  };
}
