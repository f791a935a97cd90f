import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Gives each test of the enclosing `describe` an empty folder. */
export function useScratch() {
  let directory;
  beforeEach(async () => (directory = await mkdtemp(join(tmpdir(), 'longeron-cli-'))));
  afterEach(() => rm(directory, { recursive: true, force: true }));
  const path = (name) => join(directory, name);
  return {
    path,
    /** Resolves to the file's path. */
    async write(name, content) {
      await mkdir(dirname(path(name)), { recursive: true });
      await writeFile(path(name), content);
      return path(name);
    },
  };
}
