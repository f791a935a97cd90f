import { LongeronError } from '@longeron/core';
import { open, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Input, InputContext } from './input.js';
import { streamInput } from './stream.js';

const CHUNK_BYTES = 2 ** 16;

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
  const input = streamInput(handle.createReadStream({ highWaterMark: CHUNK_BYTES }), path, context);
  return size === undefined ? input : { ...input, kind: 'file' };
}
