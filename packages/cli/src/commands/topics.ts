import { Option, type Command } from 'commander';
import { examples, urlOption } from '../shell/flags.js';
import type { TopicsFlags } from '../topics/topics.js';

export function addTopics(program: Command): void {
  program
    .command('topics')
    .summary('list who publishes, listens and serves')
    .description(
      'List the topics and services of the running buses. NDJSON also has their schemas and units.',
    )
    .addOption(urlOption())
    .addOption(
      new Option('--format <format>', 'default: a table on a terminal, else NDJSON').choices([
        'table',
        'ndjson',
      ]),
    )
    .addHelpText('after', examples('longeron topics --url mqtt://127.0.0.1'))
    .action(async (flags: TopicsFlags) => (await import('../topics/topics.js')).topics(flags));
}
