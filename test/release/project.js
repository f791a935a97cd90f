import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startProcess } from '../support/program.js';

export const root = fileURLToPath(new URL('../../', import.meta.url));

// npm hands its scripts the checkout's settings and programs, which a user's shell would not have.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle)_/.test(name)),
  ),
  npm_config_local_prefix: undefined,
  LONGERON_URL: undefined,
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.startsWith(root))
    .join(':'),
};

/** Resolves to a program's standard output, and rejects with all that it wrote if it fails. */
export async function output(path, args, cwd) {
  const { status, stdout, stderr } = await startProcess(path, args, { cwd, env, input: '' }).exited;
  if (status !== 0) throw new Error(`${path} ${args.join(' ')} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

const folders = [];
after(() => Promise.all(folders.map((folder) => rm(folder, { recursive: true, force: true }))));

async function emptyFolder() {
  folders.push(await mkdtemp(join(tmpdir(), 'longeron-release-')));
  return folders.at(-1);
}

let packing;

/** Packs the root package and each scoped one, once. Resolves to `{ path, files }` by package name. */
export function tarballs() {
  return (packing ??= (async () => {
    const folder = await emptyFolder();
    const pack = async (...args) =>
      JSON.parse(await output('npm', ['pack', '--json', '--pack-destination', folder, ...args], root));
    const workspaces = (await readdir(join(root, 'packages'))).map((name) => `--workspace=packages/${name}`);
    const packed = [...(await pack()), ...(await pack(...workspaces))];
    return Object.fromEntries(
      packed.map(({ name, filename, files }) => [
        name,
        { path: join(folder, filename), files: files.map(({ path }) => path) },
      ]),
    );
  })());
}

/** A user's project outside the checkout, with these packages installed. */
export async function projectWith(...specifiers) {
  const cwd = await emptyFolder();
  const path = (...parts) => join(cwd, ...parts);
  async function write(name, content) {
    await mkdir(dirname(path(name)), { recursive: true });
    await writeFile(path(name), content);
  }
  await write('package.json', JSON.stringify({ name: 'application', private: true, type: 'module' }));
  await output('npm', ['install', '--no-audit', '--no-fund', ...specifiers], cwd);
  return {
    path,
    write,
    run: (program, ...args) => output(program, args, cwd),
    start: (program, ...args) => startProcess(program, args, { cwd, env, input: '' }),
    longeron: path('node_modules/.bin/longeron'),
    /** The folders that hold a package of this name, at any depth. */
    async copiesOf(name) {
      const files = await readdir(path('node_modules'), { recursive: true });
      return files.filter((file) => `/node_modules/${file}`.endsWith(`/node_modules/${name}/package.json`));
    },
  };
}
