import { deduplication, encryption, tracing, type Middleware } from '@longeron/core';
import { importFrom } from '@longeron/core/internal';
import { z } from 'zod';
import type { ConfigFile, Path } from './config-file.js';
import { check, count, mapping, text } from './config-schema.js';

const key = z
  .string()
  .trim()
  .regex(
    /^([\da-f]{64}|[\w+/-]{43}=?)$/i,
    'must be 32 bytes in base64 or hex, as from `openssl rand -base64 32`',
  )
  .transform((digits) => Buffer.from(digits, digits.length === 64 ? 'hex' : 'base64'));

const encryptionSchema = mapping({ keyId: text, keys: z.record(z.string(), key) });
const deduplicationSchema = mapping({ maxIds: count.optional() });

/** One of core's middlewares by name, or what a module's default export makes of the options. */
export async function loadMiddleware(
  file: ConfigFile,
  path: Path,
  use: string,
  options: Record<string, unknown>,
): Promise<Middleware | undefined> {
  if (use === 'encryption') {
    const checked = check(file, path, encryptionSchema, options);
    return checked && encryption(checked);
  }
  if (use === 'deduplication') {
    const checked = check(file, path, deduplicationSchema, options);
    return checked && deduplication(checked);
  }
  if (use === 'tracing') {
    if (Object.keys(options).length > 0) throw new Error('it takes no options');
    return tracing();
  }
  const { default: create } = (await importFrom(file.directory, use)).exports;
  const middleware =
    typeof create === 'function'
      ? await (create as (options: object) => Promise<Middleware | undefined>)(options)
      : undefined;
  if (typeof middleware?.publish === 'function' || typeof middleware?.deliver === 'function')
    return middleware;
  throw new Error('its default export must be a function that returns a middleware');
}
