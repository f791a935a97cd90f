import { Option, type Command } from 'commander';
import type { PubFlags } from '../pub/pub.js';
import { examples } from '../shell/flags.js';
import { addSchemaFlags } from './schema-flags.js';
import { addSendFlags } from './send-flags.js';

export function addPub(program: Command): void {
  addSchemaFlags(addSendFlags(program.command('pub').argument('<topic>', 'one topic, with no wildcard')))
    .summary('publish a message, or lines from standard input')
    .description(
      'Publish a value. It is encoded by --icd or --proto, else by the schema that a listener or publisher of the ' +
        'topic announces, else sent as it is written.',
    )
    .option('--at-least-once', 'wait until the broker has stored each message')
    .option('--retain', 'have the broker keep the last value for late listeners')
    .addOption(
      new Option('--clear', "have the broker forget the topic's retained value").conflicts([
        'retain',
        'header',
      ]),
    )
    .addHelpText(
      'after',
      examples(
        `longeron pub aircraft/N123/position '{"altitude":1984}' --url nats://127.0.0.1`,
        'longeron pub orders/new --at-least-once < orders.ndjson',
      ),
    )
    .action(async (topic: string, value: string | undefined, flags: PubFlags) =>
      (await import('../pub/pub.js')).pub(topic, value, flags),
    );
}
