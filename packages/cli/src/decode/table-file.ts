import { appendFile } from 'node:fs/promises';
import { createFile } from '../shell/output-file.js';

/** Turns rows into the next part of a file. */
export interface TableEncoder<Row> {
  encode(rows: readonly Row[]): string | Promise<Uint8Array>;
  end?(): Promise<Uint8Array>;
}

/** A file of rows. It is made with its first rows, and kept closed between writes, since there may be thousands. */
export class TableFile<Row> {
  #pending: Row[] = [];
  /** How many rows have been written. */
  count = 0;

  constructor(
    private readonly path: string,
    private readonly force: boolean | undefined,
    private readonly encoder: TableEncoder<Row>,
    /** How many columns it has. */
    readonly width: number,
  ) {}

  add(row: Row): void {
    this.#pending.push(row);
  }

  async flush(): Promise<void> {
    const rows = this.#pending;
    if (rows.length === 0) return;
    this.#pending = [];
    const part = await this.encoder.encode(rows);
    if (this.count === 0) await (await createFile(this.path, this.force)).close();
    this.count += rows.length;
    await this.#append(part);
  }

  async end(): Promise<void> {
    await this.flush();
    if (this.count > 0 && this.encoder.end) await this.#append(await this.encoder.end());
  }

  async #append(part: string | Uint8Array): Promise<void> {
    try {
      await appendFile(this.path, part);
    } catch (error) {
      throw new Error(`cannot write ${this.path} (${(error as Error).message})`, { cause: error });
    }
  }
}
