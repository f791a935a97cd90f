import { Option, type Command } from 'commander';
import type { DecodeFlags } from '../decode/decode.js';
import { examples, forceOption, parseCount } from '../shell/flags.js';
import { addIcdFlags } from '../shell/icd-flags.js';
import { addSourceFlags, SOURCE_HELP } from './source-flags.js';

export function addDecode(program: Command): void {
  const format = new Option(
    '--format <format>',
    'default: a table on a terminal, else NDJSON, or with --out CSV',
  );
  const command = program
    .command('decode')
    .summary('print transactions, or with an ICD their values')
    .description('Print the transactions of a source, or with an ICD its messages in engineering units.')
    .argument('<source>', SOURCE_HELP);
  addIcdFlags(command)
    .option(
      '--message <name>',
      'only this message of the ICD; may be repeated',
      (name, names: string[] = []) => [...names, name],
    )
    .addOption(format.choices(['ndjson', 'csv', 'table', 'parquet']))
    .option('--count <n>', 'stop after this many', parseCount)
    .option('--out <folder>', 'write one CSV or Parquet file for each message')
    .addOption(forceOption());
  addSourceFlags(command)
    .addHelpText(
      'after',
      examples(
        'longeron decode flight.c10 --count 20',
        'longeron decode udp://0.0.0.0:4400 --icd aircraft.yaml',
        'longeron decode flight.c10 --icd aircraft.xlsx --year 2024 --out values --format parquet',
      ),
    )
    .action(async (source: string, flags: DecodeFlags) =>
      (await import('../decode/decode.js')).decode(source, flags),
    );
}
