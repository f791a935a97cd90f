import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { program } from '../../../../test/support/program.js';

function inFolder(make) {
  const folder = mkdtempSync(join(tmpdir(), 'longeron-access-'));
  try {
    return Object.fromEntries(make(folder).map((name) => [name, readFileSync(join(folder, name))]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The contents of a Mosquitto password file. */
export function passwordFile(passwords) {
  const { path, env } = program('mosquitto_passwd');
  return inFolder((cwd) => {
    for (const [index, login] of Object.entries(passwords).entries()) {
      execFileSync(path, [...(index === 0 ? ['-c'] : []), '-b', 'passwords', ...login], { cwd, env });
    }
    return ['passwords'];
  }).passwords;
}

/** `ca`, the `server` (127.0.0.1) and `client` that it signed, and a `stranger`, each as `.pem` and `.key`. */
export function certificates() {
  const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  const extras = {
    ca: [],
    server: [...signed, '-addext', 'subjectAltName=IP:127.0.0.1'],
    client: signed,
    stranger: [],
  };
  return inFolder((cwd) =>
    Object.entries(extras).flatMap(([name, extra]) => {
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`;
      const args = [...request.split(' '), '-keyout', `${name}.key`, '-out', `${name}.pem`, ...extra];
      try {
        execFileSync('openssl', args, { cwd, stdio: 'pipe' });
      } catch (cause) {
        throw new Error('the TLS tests need the openssl command, version 3 or later', { cause });
      }
      return [`${name}.pem`, `${name}.key`];
    }),
  );
}
