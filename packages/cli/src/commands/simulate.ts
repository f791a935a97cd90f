import { InvalidArgumentError, Option, type Command } from 'commander';
import { examples, forceOption, parseSpeed } from '../shell/flags.js';
import { addIcdFlags } from '../shell/icd-flags.js';
import type { SimulateFlags } from '../simulate/simulate.js';

const SETTINGS = `
Settings, which sim: also takes in its query:
  noResponse, busy, wordError  the chance of each fault in a transfer, from 0 to 1
  silent=4,7                   terminals that never answer
  modeCodes=false              no mode codes but the ICD's
  defaultRateHz=10             for messages with no rate
  start=now                    or a UTC time (default: 2025-06-01T12:00:00Z)`;

function addSetting(text: string, settings: [string, string][] = []): [string, string][] {
  const [, name, value] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Give NAME=VALUE, such as busy=0.01.');
  return [...settings, [name, value!]];
}

export function addSimulate(program: Command): void {
  const command = program
    .command('simulate')
    .summary('make up 1553 traffic, as a Chapter 10 file or a UDP stream')
    .description(
      'Simulates the buses that an ICD describes, or with no ICD an example flight, and records them as ' +
        'Chapter 10. The same flags give the same bytes.',
    )
    .requiredOption('--out <target>', 'a file, - for standard output, or udp://HOST:PORT');
  addIcdFlags(command, 'simulate the messages of this ICD')
    .option(
      '--duration <time>',
      'seconds, or such as 500ms, 5m, 2h or forever (default: 60, but forever over UDP)',
    )
    .option('--seed <n>', 'picks the values and the faults (default: 1)')
    .option('--set <name=value>', 'one of the settings below; may be repeated', addSetting)
    .option('--speed <n>', 'a multiple of real time, or max (default: max, but 1 over UDP)', parseSpeed)
    .addOption(new Option('--udp-format <n>', 'the UDP transfer format (default: 1)').choices(['1', '3']))
    .addOption(forceOption())
    .addHelpText('after', SETTINGS)
    .addHelpText(
      'after',
      examples(
        'longeron simulate --icd aircraft.yaml --out flight.c10 --duration 5m',
        'longeron simulate --out udp://127.0.0.1:4400 --set noResponse=0.01',
      ),
    )
    .action(async (flags: SimulateFlags) => (await import('../simulate/simulate.js')).simulate(flags));
}
