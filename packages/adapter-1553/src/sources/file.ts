import { LongeronError } from '@longeron/core';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Input, InputContext } from './input.js';
import { streamInput } from './stream.js';

const CHUNK_BYTES = 2 ** 18;

const CAUSES: Readonly<Record<string, string>> = { ENOENT: 'no such file', EACCES: 'permission denied' };

function unreadable(path: string, error: unknown): LongeronError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new LongeronError('INVALID_SOURCE', `cannot read ${path} (${CAUSES[code] ?? message})`, {
    cause: error,
  });
}

/** Checks that a path names something to read. Gives its size, unless it is a pipe or a device. */
export async function checkFile(path: string, directory = '.'): Promise<number | undefined> {
  try {
    const stats = await stat(resolve(directory, path));
    if (stats.isDirectory()) throw new Error('it is a folder');
    return stats.isFile() ? stats.size : undefined;
  } catch (error) {
    throw unreadable(path, error);
  }
}

/**
 * Reads one chunk ahead, into two buffers in turn. With a new buffer for each chunk, as a read stream has, chunks of
 * this size outlive the young generation and swell the process.
 */
async function* chunksOf(handle: FileHandle): AsyncGenerator<Uint8Array> {
  const buffers = [Buffer.allocUnsafeSlow(CHUNK_BYTES), Buffer.allocUnsafeSlow(CHUNK_BYTES)];
  let reading = handle.read(buffers[0]!);
  for (let turn = 1; ; turn ^= 1) {
    const { buffer, bytesRead } = await reading;
    if (bytesRead === 0) return;
    reading = handle.read(buffers[turn]!);
    // It is awaited only if the reader comes back for it.
    reading.catch(() => {});
    yield buffer.subarray(0, bytesRead);
  }
}

export async function fileInput(
  path: string,
  directory: string | undefined,
  context: InputContext,
): Promise<Input> {
  const size = await checkFile(path, directory);
  const handle = await open(resolve(directory ?? '.', path)).catch((error: unknown) => {
    throw unreadable(path, error);
  });
  context.tally.totalBytes = size;
  if (size === undefined) return streamInput(handle.createReadStream(), path, context);
  return { ...streamInput(chunksOf(handle), path, context), kind: 'file', close: () => handle.close() };
}
