import type { Command } from 'commander';
import type { DraftFlags } from '../icd-draft/icd-draft.js';
import { examples, forceOption, parseCount } from '../shell/flags.js';
import { addSourceFlags, SOURCE_HELP } from './source-flags.js';

export function addIcdDraft(icd: Command): void {
  const command = icd
    .command('draft')
    .summary('write a starting ICD from the traffic of a source')
    .description(
      'Write a YAML ICD with a message for each address that carries data, its rate, and a field for each ' +
        'word. Live input is read until Ctrl-C or --count.',
    )
    .argument('<source>', SOURCE_HELP)
    .option('--out <file>', 'default: standard output')
    .addOption(forceOption())
    .option('--count <n>', 'stop after this many transactions', parseCount);
  addSourceFlags(command)
    .addHelpText('after', examples('longeron icd draft flight.c10 --out aircraft.yaml'))
    .action(async (source: string, flags: DraftFlags) =>
      (await import('../icd-draft/icd-draft.js')).icdDraft(source, flags),
    );
}
