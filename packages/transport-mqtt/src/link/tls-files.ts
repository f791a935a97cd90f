import { LongeronError } from '@longeron/core';
import { readFile } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import type { Settings } from '../settings.js';

export interface TlsFiles {
  readonly ca?: Buffer;
  readonly cert?: Buffer;
  readonly key?: Buffer;
}

/** Read for each connection, so that renewed certificates need no restart. */
export async function readTlsFiles(settings: Settings): Promise<TlsFiles> {
  const [ca, cert, key] = [
    await readPem(settings, 'ca'),
    await readPem(settings, 'cert'),
    await readPem(settings, 'key'),
  ];
  try {
    if (cert) createSecureContext({ cert, key });
  } catch (cause) {
    const problem = 'cert and key must be a certificate and its own private key, with no passphrase';
    throw new LongeronError('INVALID_OPTION', `${settings.name}: ${problem}`, { cause });
  }
  return { ca, cert, key };
}

async function readPem(settings: Settings, option: keyof TlsFiles): Promise<Buffer | undefined> {
  const path = settings[option];
  if (path === undefined) return undefined;
  const invalid = (problem: string): LongeronError =>
    new LongeronError(
      'INVALID_OPTION',
      `${settings.name}: ${option} must be the path of a PEM file, but ${problem}`,
    );
  // The errors below quote the path, which must not be the key itself.
  if (/-----BEGIN|\n/.test(path) || path.length > 1024) throw invalid('it looks like the contents of one');
  const contents = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    throw invalid(`${path} cannot be read (${error.code})`);
  });
  if (!contents.includes('-----BEGIN ')) throw invalid(`${path} is not one`);
  return contents;
}
