import { LongeronError } from './errors.js';

/** Says what an option must be, or nothing if it is right. */
export type Rule = (value: unknown, path: string) => string | undefined;

const MAX_TIMER_MS = 2 ** 31 - 1;

const rule =
  (expected: string, holds: (value: unknown) => boolean): Rule =>
  (value, path) =>
    holds(value) ? undefined : `${path} must be ${expected}`;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** Checks for callers whom the compiler does not check. A misspelt option must never quietly weaken a guarantee. */
export const is = {
  boolean: rule('true or false', (value) => typeof value === 'boolean'),
  count: rule('a whole number, 1 or more', (value) => Number.isSafeInteger(value) && (value as number) > 0),
  milliseconds: rule(
    `a number from 0 to ${MAX_TIMER_MS}`,
    (value) => typeof value === 'number' && value >= 0 && value <= MAX_TIMER_MS,
  ),
  text: rule('a non-empty string', (value) => typeof value === 'string' && value !== ''),
  object: rule('an object', isObject),
  array: rule('an array', Array.isArray),
  signal: rule('an AbortSignal', (value) => value instanceof AbortSignal),
  oneOf: (...choices: string[]): Rule =>
    rule(choices.map((choice) => `'${choice}'`).join(' or '), (value) => choices.includes(value as string)),
  booleanOr:
    (other: Rule): Rule =>
    (value, path) =>
      typeof value === 'boolean' ? undefined : other(value, path),
  shape:
    (rules: Record<string, Rule>): Rule =>
    (value, path) => {
      if (!isObject(value)) return `${path} must be an object`;
      for (const [key, option] of Object.entries(value)) {
        if (!Object.hasOwn(rules, key))
          return `${path}.${key} is unknown; use ${Object.keys(rules).join(', ')}`;
        const problem = option === undefined ? undefined : rules[key]!(option, `${path}.${key}`);
        if (problem) return problem;
      }
      return undefined;
    },
};

export function checkOptions(place: string, options: unknown, rules: Record<string, Rule>): void {
  const problem = is.shape(rules)(options, 'options');
  if (problem) throw new LongeronError('INVALID_OPTION', `${place}: ${problem}`);
}
