import { LongeronError } from '../errors.js';

/** The error for a value that does not fit. It never quotes text, which might be a secret. */
export function misfit(place: string, expected: string, value: unknown): LongeronError {
  return new LongeronError('INVALID_VALUE', `${place} must be ${expected}, not ${describe(value)}`);
}

function describe(value: unknown): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'number' || typeof value === 'boolean' || value === null || value === undefined) {
    return String(value);
  }
  if (typeof value === 'string')
    return value.isWellFormed() ? 'this string' : 'a string with a lone surrogate';
  if (typeof value !== 'object') return `a ${typeof value}`;
  return Array.isArray(value) ? 'an array' : `this ${value.constructor?.name ?? 'object'}`;
}
