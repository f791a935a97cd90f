import type { BitNumbering, Icd } from '@longeron/adapter-1553';
import { Option, type Command } from 'commander';
import { UsageError } from './exit.js';
import { warn } from './notices.js';

/** What `addIcdFlags` adds to a command's options. */
export interface IcdFlags {
  readonly icd?: string;
  readonly bitNumbering?: BitNumbering;
  readonly sheet?: string;
}

/** The flags that say how to read an ICD, for a command that takes the file as an argument. */
export function addIcdReadingFlags(command: Command): Command {
  const numbering = new Option(
    '--bit-numbering <scheme>',
    'the end of a word from which the ICD counts bits, and the first number',
  ).choices(['msb-0', 'msb-1', 'lsb-0', 'lsb-1']);
  return command.addOption(numbering).option('--sheet <name>', 'read only this sheet of an .xlsx ICD');
}

/** `--icd`, and the flags that go with it. */
export function addIcdFlags(command: Command, purpose = 'decode messages by this ICD'): Command {
  return addIcdReadingFlags(command.option('--icd <file>', `${purpose} (YAML, CSV, TSV, .xlsx or TIP)`));
}

/** Loads an ICD as the flags say, and shows its notices. */
export async function readIcd(path: string, { bitNumbering, sheet }: IcdFlags): Promise<Icd> {
  const { loadIcd } = await import('@longeron/adapter-1553');
  const icd = await loadIcd(path, { bitNumbering, sheet });
  icd.notices.forEach(warn);
  return icd;
}

/** The ICD that `--icd` names, if it was given. */
export async function icdFromFlags(flags: IcdFlags): Promise<Icd | undefined> {
  if (flags.icd !== undefined) return readIcd(flags.icd, flags);
  if ((flags.bitNumbering ?? flags.sheet) === undefined) return undefined;
  throw new UsageError('--bit-numbering and --sheet say how to read an ICD, so they need --icd');
}
