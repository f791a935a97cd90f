import { accessSync, constants, existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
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

/** The path of a plugin that comes with Mosquitto, such as `dynamic_security`. */
export function findMosquittoPlugin(name) {
  const prefix = dirname(dirname(realpathSync(findProgram('mosquitto').path)));
  const file = `mosquitto_${name}.so`;
  const found = libraryFolders(prefix)
    .map((folder) => join(folder, file))
    .find(existsSync);
  if (!found) throw new Error(`${file} is missing under ${prefix}: install a Mosquitto that has its plugins`);
  return found;
}

function libraryFolders(prefix) {
  return ['lib', 'lib64']
    .map((folder) => join(prefix, folder))
    .filter(existsSync)
    .flatMap((root) => {
      const byArchitecture = readdirSync(root).filter((folder) => folder.includes('-linux-'));
      return [...byArchitecture.map((folder) => join(root, folder)), root];
    });
}

function libraryPath() {
  const folders = [join(unpackedRoot, 'usr'), unpackedRoot].flatMap(libraryFolders);
  return [...folders, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter);
}
