const RECORD_HEADER_BYTES = 12;
const FIRST_CHUNK_BYTES = 256;
const MAX_CHUNK_BYTES = 32 * 1024;
/** About what a chunk's objects weigh, so that many small chunks cannot outgrow the bound. */
const CHUNK_OVERHEAD_BYTES = 256;

interface Chunk {
  readonly bytes: Buffer;
  /** The index of its first record among all that the topic has had. */
  readonly first: number;
  used: number;
}

export interface PastMessage {
  readonly index: number;
  readonly atMs: number;
  readonly payload: Uint8Array;
}

/** The memory that all topics' histories share. When it is full, the oldest chunk of any topic goes. */
export class HistoryBudget {
  readonly #owners = new Map<Chunk, Chunk[]>();
  #usedBytes = 0;

  constructor(private readonly maxBytes: number) {}

  /** Adds a chunk to the end of a list, from whose start it will one day be taken. */
  extend(chunks: Chunk[], size: number, first: number): Chunk {
    this.#usedBytes += size + CHUNK_OVERHEAD_BYTES;
    for (const [oldest, owner] of this.#owners) {
      if (this.#usedBytes <= this.maxBytes) break;
      this.#usedBytes -= oldest.bytes.length + CHUNK_OVERHEAD_BYTES;
      this.#owners.delete(oldest);
      owner.shift();
    }
    const chunk = { bytes: Buffer.allocUnsafeSlow(size), first, used: 0 };
    chunks.push(chunk);
    this.#owners.set(chunk, chunks);
    return chunk;
  }
}

/** One topic's recent payloads, undecoded, so that a new plot can start in the past at little cost per message. */
export class History {
  /** How many messages it has had, kept or not. */
  length = 0;
  readonly #chunks: Chunk[] = [];

  constructor(private readonly budget: HistoryBudget) {}

  add(atMs: number, payload: Uint8Array): void {
    const size = RECORD_HEADER_BYTES + payload.length;
    let chunk = this.#chunks.at(-1);
    if (!chunk || chunk.used + size > chunk.bytes.length) {
      const grown = chunk ? Math.min(2 * chunk.bytes.length, MAX_CHUNK_BYTES) : FIRST_CHUNK_BYTES;
      chunk = this.budget.extend(this.#chunks, Math.max(size, grown), this.length);
    }
    chunk.bytes.writeDoubleLE(atMs, chunk.used);
    chunk.bytes.writeUInt32LE(payload.length, chunk.used + 8);
    chunk.bytes.set(payload, chunk.used + RECORD_HEADER_BYTES);
    chunk.used += size;
    this.length++;
  }

  /** The messages from this index on, of those that are still kept. */
  *since(start: number): Generator<PastMessage> {
    const holder = this.#chunks.findLastIndex(({ first }) => first <= start);
    for (const { bytes, first, used } of this.#chunks.slice(Math.max(holder, 0))) {
      for (let offset = 0, index = first; offset < used; index++) {
        const from = offset + RECORD_HEADER_BYTES;
        const to = from + bytes.readUInt32LE(offset + 8);
        if (index >= start)
          yield { index, atMs: bytes.readDoubleLE(offset), payload: bytes.subarray(from, to) };
        offset = to;
      }
    }
  }
}
