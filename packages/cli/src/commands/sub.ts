import type { Command } from 'commander';
import { examples } from '../shell/flags.js';
import { addListenFlags, type ListenFlags } from './listen-flags.js';

export function addSub(program: Command): void {
  addListenFlags(program.command('sub'))
    .summary('print the messages of some topics')
    .description(
      'Print each message as a line of {"topic":…,"value":…}. A payload is read by --icd or --proto, else by the ' +
        'schema that its publisher announces, else as JSON, text or base64.',
    )
    .addHelpText(
      'after',
      examples(
        "longeron sub '1553/decoded/{channel}/{message}' --url mqtt://127.0.0.1",
        "longeron sub 'aircraft/+/position' --proto nav.proto --type Position --count 10",
      ),
    )
    .action(async (pattern: string, flags: ListenFlags) =>
      (await import('../sub/sub.js')).sub(pattern, flags),
    );
}
