import type { Command } from 'commander';
import type { CheckFlags } from '../icd-check/icd-check.js';
import { examples } from '../shell/flags.js';
import { addIcdReadingFlags } from '../shell/icd-flags.js';
import { addIcdDraft } from './icd-draft.js';

export function addIcd(program: Command): void {
  const icd = program
    .command('icd')
    .summary('check an ICD, or draft one from traffic')
    .addHelpText('after', examples('longeron icd check aircraft.xlsx', 'longeron icd draft flight.c10'));
  const check = icd
    .command('check')
    .summary("report an ICD's mistakes")
    .description(
      'Report every mistake in an ICD, with its file and line. The exit status is 1 if there is any.',
    )
    .argument('<file>', 'YAML, CSV, TSV, .xlsx or TIP')
    .option('--fields', 'list each field as it was understood, with the bits that it takes from each word');
  addIcdReadingFlags(check)
    .addHelpText('after', examples('longeron icd check aircraft.xlsx --bit-numbering msb-1 --fields'))
    .action(async (path: string, flags: CheckFlags) =>
      (await import('../icd-check/icd-check.js')).icdCheck(path, flags),
    );
  addIcdDraft(icd);
}
