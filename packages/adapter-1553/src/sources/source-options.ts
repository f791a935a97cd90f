import { is, type Rule } from '@longeron/core/internal';
import type { Icd } from '../icd/icd.js';

/** Options of `openSource`. */
export interface SourceOptions {
  /** The year in which a recording that states none begins. Default 1970, or 1972 with its leap-year flag. */
  readonly year?: number;
  /** Reads packets whose checksums are wrong, as they are after some tools have edited a recording. */
  readonly ignoreChecksums?: boolean;
  /** The ICD that `sim:` follows, in place of its example. */
  readonly icd?: Icd;
  /** The folder to which a path is relative. Default: the working directory. */
  readonly directory?: string;
  /** Closes the source. */
  readonly signal?: AbortSignal;
  /** Takes what the user should know: damage, lost input, an assumed year. Default: a process warning. */
  readonly onWarning?: (message: string) => void;
}

const year: Rule = (value, path) =>
  Number.isInteger(value) && (value as number) >= 1900 && (value as number) <= 9998
    ? undefined
    : `${path} must be a year of four digits, from 1900`;

export const SOURCE_RULES: Record<keyof SourceOptions, Rule> = {
  year,
  ignoreChecksums: is.boolean,
  icd: is.object,
  directory: is.text,
  signal: is.signal,
  onWarning: (value, path) => (typeof value === 'function' ? undefined : `${path} must be a function`),
};

export function warningHandlerOf({ onWarning }: Pick<SourceOptions, 'onWarning'>): (message: string) => void {
  return onWarning ?? ((message) => process.emitWarning(message, 'LongeronWarning'));
}
