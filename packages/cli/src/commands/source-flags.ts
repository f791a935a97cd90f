import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseSpeed } from '../shell/flags.js';

/** What `addSourceFlags` adds to a command's options. */
export interface SourceFlags {
  readonly year?: number;
  readonly ignoreChecksums?: boolean;
}

/** The description of a `<source>` argument. */
export const SOURCE_HELP =
  'a Chapter 10, pcap or pcapng file, - for standard input, udp://HOST:PORT, tcp://HOST:PORT or sim:';

function parseYear(text: string): number {
  if (/^\d{4}$/.test(text) && Number(text) >= 1900 && Number(text) < 9999) return Number(text);
  throw new InvalidArgumentError('Give a year of four digits, such as 2024.');
}

/** The flags that say how to read a source. */
export function addSourceFlags(command: Command): Command {
  return command
    .option('--year <year>', 'the year in which a recording that states none begins', parseYear)
    .option('--ignore-checksums', 'read packets whose checksums are wrong');
}

/** `--speed`, for a command that runs the adapter. */
export function speedOption(): Option {
  return new Option('--speed <n>', 'a multiple of the recorded pace, or max (default: 1)').argParser(
    parseSpeed,
  );
}
