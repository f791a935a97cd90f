import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where ensure-brokers.js unpacks what the machine lacks. */
export const unpackedRoot = fileURLToPath(new URL('../.brokers/root', import.meta.url));

// Debian puts both brokers in /usr/sbin, which an ordinary user's PATH leaves out.
const SYSTEM_FOLDERS = ['/usr/sbin', '/usr/local/sbin', '/opt/homebrew/sbin'];

/** A program's `path` and the `env` that it needs, or undefined if it is neither installed nor unpacked. */
export function findProgram(name) {
  const installed = executableIn([...(process.env.PATH ?? '').split(delimiter), ...SYSTEM_FOLDERS], name);
  if (installed) return { path: installed, env: process.env };
  const unpacked = executableIn([join(unpackedRoot, 'usr/sbin'), join(unpackedRoot, 'usr/bin')], name);
  return unpacked && { path: unpacked, env: { ...process.env, LD_LIBRARY_PATH: libraryPath() } };
}

function executableIn(folders, name) {
  return folders
    .filter(Boolean)
    .map((folder) => join(folder, name))
    .find(isExecutable);
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function libraryPath() {
  const roots = ['usr/lib', 'lib'].map((folder) => join(unpackedRoot, folder)).filter(existsSync);
  const byArchitecture = roots.flatMap((root) =>
    readdirSync(root)
      .filter((folder) => folder.includes('-linux-'))
      .map((folder) => join(root, folder)),
  );
  return [...byArchitecture, ...roots, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter);
}
