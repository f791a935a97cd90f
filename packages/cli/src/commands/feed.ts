import type { Command } from 'commander';
import type { FeedFlags } from '../feed/feed.js';
import { examples, urlOption } from '../shell/flags.js';
import { addIcdFlags } from '../shell/icd-flags.js';
import { addSourceFlags, SOURCE_HELP, speedOption } from './source-flags.js';

export function addFeed(program: Command): void {
  const command = program
    .command('feed')
    .summary('publish a source on the raw, decoded and health topics')
    .description('Run the 1553 adapter: publish on 1553/raw, 1553/health and, with an ICD, 1553/decoded.')
    .argument('<source>', SOURCE_HELP);
  addIcdFlags(command)
    .addOption(urlOption())
    .addOption(speedOption())
    .option('--batch', 'pack many messages into each broker message, which is many times faster')
    .option('--at-least-once', 'have the broker store each raw and decoded message')
    .option('--no-raw', 'leave out the raw topics');
  addSourceFlags(command)
    .addHelpText(
      'after',
      examples(
        'longeron feed flight.c10 --icd aircraft.yaml --url mqtt://127.0.0.1',
        'longeron feed flight.c10 --icd aircraft.yaml --url nats://127.0.0.1 --speed max --batch',
      ),
    )
    .action(async (source: string, flags: FeedFlags) =>
      (await import('../feed/feed.js')).feed(source, flags),
    );
}
