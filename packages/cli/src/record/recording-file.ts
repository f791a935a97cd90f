import type { FileHandle } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { McapEncoder, type RecordedMessage } from '../mcap/encoder.js';
import { whyNot } from '../shell/file-error.js';

const MAX_CHUNK_BYTES = 2 ** 20;
/** Half of the second that a crash may cost. The rest is for a busy machine. */
const MAX_CHUNK_AGE_MS = 500;
const SAVE_DELAY_MS = 10;
const MAX_UNWRITTEN_BYTES = 32 * 2 ** 20;

/** An MCAP file that is being recorded, and that is readable at every moment. */
export class RecordingFile {
  readonly #encoder = new McapEncoder();
  readonly #failure = new AbortController();
  #written = Promise.resolve();
  #saving: Promise<void> | undefined;
  #unwrittenBytes = 0;
  #broken = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly file: FileHandle,
  ) {
    this.#endChunk();
  }

  /** Aborted once nothing more can be recorded. `close` then throws the cause. */
  get failed(): AbortSignal {
    return this.#failure.signal;
  }

  /** Gives a promise while the disk is behind: await it. */
  add(message: RecordedMessage): Promise<void> | undefined {
    try {
      this.#encoder.add(message);
    } catch (error) {
      this.#failure.abort(error);
    }
    if (this.#encoder.pendingBytes >= MAX_CHUNK_BYTES) this.#endChunk();
    else this.#timer ??= setTimeout(() => this.#endChunk(), MAX_CHUNK_AGE_MS);
    return this.#unwrittenBytes > MAX_UNWRITTEN_BYTES ? this.#written : undefined;
  }

  /** Ends the chunk early, for a caller whose broker waits. Resolves once all that was added has been written. */
  saved(): Promise<void> {
    return (this.#saving ??= delay(SAVE_DELAY_MS).then(() => {
      this.#saving = undefined;
      this.#endChunk();
      return this.#written;
    }));
  }

  async close(): Promise<void> {
    await this.#saving;
    clearTimeout(this.#timer);
    this.#write(this.#encoder.end());
    await this.#written;
    await this.file.close();
    this.failed.throwIfAborted();
  }

  #endChunk(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#write(this.#encoder.take());
  }

  #write(bytes: Uint8Array): void {
    this.#unwrittenBytes += bytes.length;
    this.#written = this.#written.then(async () => {
      try {
        // Bytes after a gap would put every offset in the file wrong.
        if (!this.#broken) await this.file.writeFile(bytes);
      } catch (error) {
        this.#broken = true;
        const message = `cannot write ${this.path} (${whyNot(error)}); it replays up to its last whole chunk`;
        this.#failure.abort(new Error(message, { cause: error }));
      }
      this.#unwrittenBytes -= bytes.length;
    });
  }
}
