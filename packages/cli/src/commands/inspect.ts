import { Option, type Command } from 'commander';
import type { InspectFlags } from '../inspect/inspect.js';
import { examples, parseCount } from '../shell/flags.js';
import { addSourceFlags, SOURCE_HELP } from './source-flags.js';

export function addInspect(program: Command): void {
  const command = program
    .command('inspect')
    .summary('show the channels, terminals, rates and errors of a source')
    .description('Summarize a source, with no ICD needed. Live input is read until Ctrl-C or --count.')
    .argument('<source>', SOURCE_HELP)
    .addOption(new Option('--format <format>', 'default: table').choices(['table', 'json']))
    .option('--count <n>', 'stop after this many transactions', parseCount);
  addSourceFlags(command)
    .addHelpText(
      'after',
      examples('longeron inspect flight.c10', 'longeron inspect udp://239.1.2.3:4400 --count 10000'),
    )
    .action(async (source: string, flags: InspectFlags) =>
      (await import('../inspect/inspect.js')).inspect(source, flags),
    );
}
