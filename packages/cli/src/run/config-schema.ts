import { z } from 'zod';
import type { ConfigFile, Path } from './config-file.js';

/** Text, also where YAML took it for a number. */
export const text = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  z.string().min(1, 'must not be empty'),
);

/** A number, also where it was written in quotes. */
function whole(min: number, max = 2 ** 31 - 1): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
    z.int({ error }).min(min, error).max(max, error),
  );
}

export const url = z
  .string()
  .regex(/^[a-z][a-z\d+.-]*:\/\//i, 'must be a URL, such as nats://127.0.0.1:4222 or memory://');

/** A mapping that names the keys it does have when it meets another. */
export function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? `is unknown; use ${Object.keys(shape).join(', ')}` : undefined,
  });
}

export const count = whole(1);

/** A component or a middleware: what to load, and its options. */
export const useSchema = z.looseObject({ use: text });

export const transportSchema = mapping({ use: text.optional(), url });

/** Version 1. The entries of its lists and its transport are checked one by one, as they are loaded. */
export const configSchema = mapping({
  version: z.literal([1, '1'], 'must be 1, the only version that this release reads'),
  name: text.optional(),
  transport: z.unknown().optional(),
  discovery: z.boolean().optional(),
  linkTimeoutMs: count.optional(),
  buffer: mapping({
    maxMessages: count.optional(),
    maxBytes: whole(1, 2 ** 40).optional(),
    drop: z.enum(['oldest', 'newest']).optional(),
  }).optional(),
  stopTimeoutMs: count.default(5000),
  log: mapping({ level: z.enum(['info', 'warn', 'error', 'silent']).default('info') }).prefault({}),
  http: mapping({ port: whole(0, 65_535), host: text.default('127.0.0.1') }).optional(),
  middleware: z.array(z.unknown()).nullish(),
  components: z.array(z.unknown()).min(1, 'must list at least one component'),
});

export type Settings = z.infer<typeof configSchema>;

const KINDS: Readonly<Record<string, string>> = {
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping of keys to values',
  record: 'a mapping of keys to values',
};

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_value') return `must be ${issue.values.join(' or ')}`;
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'is missing';
  return `${issue.input === null ? 'is empty, and ' : ''}must be ${KINDS[issue.expected] ?? issue.expected}`;
}

/** The part of a config at `path`, as the schema reads it. If it does not fit, its mistakes are reported. */
export function check<T>(file: ConfigFile, path: Path, schema: z.ZodType<T>, value: unknown): T | undefined {
  const { data, error } = schema.safeParse(value, { error: describe });
  for (const issue of error?.issues ?? []) {
    const places = issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [key]) : [[]];
    for (const place of places) {
      const whole = [...path, ...issue.path, ...place];
      file.report(whole, `${z.core.toDotPath(whole) || 'the config'} ${issue.message}`);
    }
  }
  return data;
}
