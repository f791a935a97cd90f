import { existsSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { whyNot } from './file-error.js';

function alreadyExists(path: string): Error {
  return new Error(`${path} already exists; choose another name, or give --force to overwrite it`);
}

/** Fails early, before any work is done, if one of the files is there and `--force` was not given. */
export function refuseToOverwrite(paths: readonly string[], force: boolean | undefined): void {
  const existing = force ? undefined : paths.find((path) => existsSync(path));
  if (existing !== undefined) throw alreadyExists(existing);
}

/** Opens a file for writing. Without `--force`, only if this call creates it. */
export async function createFile(path: string, force: boolean | undefined): Promise<FileHandle> {
  try {
    return await open(path, force ? 'w' : 'wx');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST') throw alreadyExists(path);
    const cause = code === 'ENOENT' ? 'its folder does not exist' : whyNot(error);
    throw new Error(`cannot write ${path} (${cause})`, { cause: error });
  }
}
