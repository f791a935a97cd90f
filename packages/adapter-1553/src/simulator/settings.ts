import { LongeronError } from '@longeron/core';
import { z } from 'zod';

/** The chance of each fault in one transfer. */
export interface Faults {
  readonly noResponse: number;
  readonly busy: number;
  readonly wordError: number;
}

const SECONDS_IN: Record<string, number> = { '': 1, ms: 0.001, s: 1, m: 60, h: 3600 };

/** Settings come as text from a query, and as typed values from a config. */
const textOf = z.union([z.string(), z.number(), z.boolean(), z.array(z.number())]).transform(String);

/** One setting, whose `read` gives nothing for text that does not fit. */
function setting<T>(expected: string, read: (text: string) => T | undefined) {
  return z.unknown().transform((given, context) => {
    const text = textOf.safeParse(given);
    const value = text.success ? read(text.data.trim()) : undefined;
    if (value !== undefined) return value;
    context.addIssue(`must be ${expected}`);
    return z.NEVER;
  });
}

const numberThat = (holds: (value: number) => boolean) => (text: string) =>
  text !== '' && holds(Number(text)) ? Number(text) : undefined;

function readDuration(text: string): number | undefined {
  if (text === 'forever') return Infinity;
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)(ms|s|m|h)?$/.exec(text) ?? [];
  return Number(amount) * SECONDS_IN[unit]! || undefined;
}

function readStart(text: string): number | undefined {
  if (text === 'now') return Date.now();
  const valid = z.iso.datetime().safeParse(text).success && Date.parse(text) >= 0;
  return valid ? Date.parse(text) : undefined;
}

function readTerminals(text: string): number[] | undefined {
  const terminals = text.split(',').map(numberThat((rt) => Number.isInteger(rt) && rt >= 0 && rt <= 30));
  return terminals.every((rt) => rt !== undefined) ? terminals : undefined;
}

const chance = setting(
  'a chance from 0 to 1, such as 0.01',
  numberThat((value) => value >= 0 && value <= 1),
);
const flag = setting('true or false', (text) => (/^(true|false)$/.test(text) ? text === 'true' : undefined));

const common = z.strictObject({
  seed: setting(
    'a whole number from 0 to 4294967295',
    numberThat((seed) => seed === seed >>> 0),
  ).default(1),
  noResponse: chance.optional(),
  busy: chance.optional(),
  wordError: chance.optional(),
  silent: setting('terminal addresses from 0 to 30, such as 4,7', readTerminals).default([]),
  modeCodes: flag.default(true),
  defaultRateHz: setting(
    'a number above 0',
    numberThat((rate) => rate > 0 && rate < Infinity),
  ).default(10),
});

const ofSource = common.extend({
  duration: setting('seconds, or a time such as 500ms, 5m or 2h, or forever', readDuration).default(60),
  start: setting('now, or a UTC time such as 2025-06-01T12:00:00Z', readStart).default(
    Date.UTC(2025, 5, 1, 12),
  ),
});

const ofDevice = common.extend({ keepSchedule: flag.default(false) });

/** What the simulator does, as a source and as a device. */
export type Settings = z.infer<typeof common>;

/** Reads the query of `sim:?seed=7&duration=5m`. `duration` comes out in seconds, and `start` in milliseconds. */
export function sourceSettings(spec: string): z.infer<typeof ofSource> {
  const entries = [...new URLSearchParams(spec.replace(/^sim:(\/\/)?/i, ''))];
  const twice = entries.find(([key], index) => entries.findIndex(([other]) => other === key) !== index);
  if (twice) throw new LongeronError('INVALID_OPTION', `sim: ${twice[0]} is given twice`);
  return read('sim:', ofSource, Object.fromEntries(entries));
}

export function deviceSettings(options: Record<string, unknown>): z.infer<typeof ofDevice> {
  return read('simulator:', ofDevice, options);
}

function read<Shape extends z.ZodObject>(place: string, shape: Shape, given: object): z.infer<Shape> {
  const result = shape.safeParse(given);
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue) =>
    issue.code === 'unrecognized_keys'
      ? `has no setting ${issue.keys.join(' or ')}; use ${Object.keys(shape.shape).join(', ')}`
      : `${issue.path.join('.')} ${issue.message}`,
  );
  throw new LongeronError('INVALID_OPTION', problems.map((problem) => `${place} ${problem}`).join('\n'));
}

/** The fault rates, with `usual` for each unless the settings name one. */
export function faultsOf({ noResponse, busy, wordError }: Settings, usual: number): Faults {
  const unnamed = (noResponse ?? busy ?? wordError) === undefined ? usual : 0;
  const faults = {
    noResponse: noResponse ?? unnamed,
    busy: busy ?? unnamed,
    wordError: wordError ?? unnamed,
  };
  if (faults.noResponse + faults.busy + faults.wordError <= 1 + Number.EPSILON) return faults;
  throw new LongeronError(
    'INVALID_OPTION',
    'the chances noResponse, busy and wordError add up to more than 1',
  );
}
