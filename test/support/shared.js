import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('../../../shared', import.meta.url));

/** Whether the public recordings and their expected values lie beside the checkout. */
export const hasShared = existsSync(join(folder, 'recordings'));

/** The path of a file there, such as `sharedPath('recordings/kc135.c10')`. */
export const sharedPath = (...parts) => join(folder, ...parts);

const REASON = '(needs ../shared, which is absent)';

/** Mocha's `it`, but pending with the reason where the folder is absent. */
export function itWithShared(title, body) {
  return hasShared ? it(title, body) : it.skip(`${title} ${REASON}`, body);
}

/** Mocha's `describe`, likewise. Its body runs either way, so read files only in hooks and tests. */
export function describeWithShared(title, body) {
  return hasShared ? describe(title, body) : describe.skip(`${title} ${REASON}`, body);
}
