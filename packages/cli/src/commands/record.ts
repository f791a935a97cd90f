import type { Command } from 'commander';
import type { RecordFlags } from '../record/record.js';
import { examples, forceOption } from '../shell/flags.js';
import { addListenFlags } from './listen-flags.js';

export function addRecord(program: Command): void {
  addListenFlags(program.command('record').requiredOption('--out <file>', 'the MCAP file to write'))
    .summary('record some topics to an MCAP file')
    .description(
      'Write messages with their times, headers and schemas to an MCAP file, until SIGINT or SIGTERM.',
    )
    .addOption(forceOption())
    .addHelpText('after', examples("longeron record '1553/#' --out flight.mcap --url nats://127.0.0.1"))
    .action(async (pattern: string, flags: RecordFlags) =>
      (await import('../record/record.js')).record(pattern, flags),
    );
}
