import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Encoding } from '../payload/parse.js';
import { urlOption } from '../shell/flags.js';
import type { SchemaFlags } from './schema-flags.js';

export interface SendFlags extends SchemaFlags {
  readonly url?: string;
  readonly encoding?: Encoding;
  readonly header?: Readonly<Record<string, string>>;
}

function addHeader(text: string, others: SendFlags['header']): SendFlags['header'] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return { ...others, [name]: value! };
}

/** The value and flags of a command that sends. */
export function addSendFlags(command: Command): Command {
  command.argument(
    '[value]',
    'JSON for a protobuf or JSON topic, else text; without it, each line of standard input',
  );
  return command
    .addOption(urlOption())
    .addOption(
      new Option('--encoding <kind>', "send the value as this, whatever the topic's type")
        .choices(['json', 'text', 'base64'])
        .conflicts(['icd', 'type']),
    )
    .option('--header <name=value>', 'add a header; may be repeated', addHeader);
}
