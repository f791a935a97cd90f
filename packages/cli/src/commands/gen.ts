import { Option, type Command } from 'commander';
import type { GenFlags } from '../gen/gen.js';
import { examples, forceOption } from '../shell/flags.js';
import { addIcdReadingFlags } from '../shell/icd-flags.js';

export function addGen(program: Command): void {
  const core = new Option('--core <package>', 'what the code imports (default: the one installed there)');
  const command = program
    .command('gen')
    .summary('write typed topic definitions and a .proto file from an ICD')
    .description(
      'Write topics.ts (decoded, raw and health topics), commands.ts (commanding) and topics.proto (the same ' +
        'types for other languages). The TypeScript depends on core alone. Files from an earlier run are replaced.',
    )
    .argument('<icd>', 'YAML, CSV, TSV, .xlsx or TIP')
    .requiredOption('--out <dir>', 'the folder to write to')
    .addOption(core.choices(['@longeron/core', 'longeron/core']))
    .addOption(forceOption());
  addIcdReadingFlags(command)
    .addHelpText('after', examples('longeron gen aircraft.yaml --out src/generated'))
    .action(async (path: string, flags: GenFlags) => (await import('../gen/gen.js')).gen(path, flags));
}
