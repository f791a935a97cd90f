import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { LongeronError, messageOf } from './errors.js';

/** A loaded module, and where it was found. */
export interface UserModule {
  readonly url: string;
  readonly exports: Readonly<Record<string, unknown>>;
}

/** The URL of a package, as a module in the given folder would import it. */
export async function findPackage(directory: string, specifier: string): Promise<string | undefined> {
  const resolver = await import('import-meta-resolve');
  try {
    return resolver.resolve(specifier, pathToFileURL(join(resolve(directory), '/')).href);
  } catch {
    return undefined;
  }
}

/** Imports a path or a package, as a module in the given folder would. */
export async function importFrom(directory: string, specifier: string): Promise<UserModule> {
  const url = await locate(directory, specifier);
  try {
    return { url, exports: (await import(url)) as Record<string, unknown> };
  } catch (cause) {
    const isTypeScript = (cause as NodeJS.ErrnoException | undefined)?.code === 'ERR_UNKNOWN_FILE_EXTENSION';
    const hint = isTypeScript ? '; compile TypeScript first, or use Node 22.18 or later' : '';
    throw new LongeronError('INVALID_OPTION', `cannot load ${specifier} (${messageOf(cause)})${hint}`, {
      cause,
    });
  }
}

async function locate(directory: string, specifier: string): Promise<string> {
  const path = resolve(directory, specifier);
  const isPath = specifier.startsWith('.') || isAbsolute(specifier);
  if ((isPath || /\.[cm]?[jt]s$/.test(specifier)) && existsSync(path)) return pathToFileURL(path).href;
  if (isPath) throw new LongeronError('INVALID_OPTION', `cannot load ${specifier} (there is no ${path})`);
  const url = await findPackage(directory, specifier);
  if (url) return url;
  const remedy = 'install it, or give a path that starts with ./';
  throw new LongeronError(
    'INVALID_OPTION',
    `no package ${specifier} can be loaded from ${directory}; ${remedy}`,
  );
}
