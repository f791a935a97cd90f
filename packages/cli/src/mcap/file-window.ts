import type { FileHandle } from 'node:fs/promises';

const WINDOW_BYTES = 2 ** 20;

/** Reads any part of a file, with few system calls while the parts follow each other. */
export class FileWindow {
  #start = 0;
  #bytes = Buffer.alloc(0);

  constructor(
    private readonly file: FileHandle,
    readonly size: number,
  ) {}

  /** Gives fewer bytes at the end of the file. They stay valid after later reads. */
  async read(offset: number, length: number): Promise<Buffer> {
    const end = Math.min(offset + length, this.size);
    if (offset < this.#start || end > this.#start + this.#bytes.length) {
      const buffer = Buffer.allocUnsafe(Math.max(end - offset, WINDOW_BYTES));
      const { bytesRead } = await this.file.read(buffer, 0, buffer.length, offset);
      this.#start = offset;
      this.#bytes = buffer.subarray(0, bytesRead);
    }
    return this.#bytes.subarray(offset - this.#start, end - this.#start);
  }
}
