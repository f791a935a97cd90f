import { Option, type Command } from 'commander';
import type { AsyncapiFlags } from '../asyncapi/asyncapi.js';
import { examples, forceOption, urlOption } from '../shell/flags.js';
import { addIcdFlags } from '../shell/icd-flags.js';

export function addAsyncapi(program: Command): void {
  addIcdFlags(program.command('asyncapi'), "describe the adapter's topics for this ICD")
    .summary('describe topics as an AsyncAPI 3 document')
    .description(
      'Write an AsyncAPI 3 document for the topics and services that modules export, or for an ICD.',
    )
    .argument('[files...]', 'JavaScript modules of topic definitions, which are run, or ICDs')
    .addOption(urlOption('name this broker as the server; for nats://, addresses have dots'))
    .option('--title <text>', 'default: the name of the first file')
    .option('--api-version <text>', 'the version of the API that is described', '1.0.0')
    .addOption(
      new Option('--format <format>', 'default: YAML if --out names such a file, else JSON').choices([
        'json',
        'yaml',
      ]),
    )
    .option('--out <file>', 'write to this file, not to standard output')
    .addOption(forceOption())
    .addHelpText(
      'after',
      examples('longeron asyncapi topics.js --out asyncapi.yaml', 'longeron asyncapi --icd aircraft.yaml'),
    )
    .action(async (files: string[], flags: AsyncapiFlags) =>
      (await import('../asyncapi/asyncapi.js')).asyncapi(files, flags),
    );
}
