import type { Command } from 'commander';
import { addIcdFlags, type IcdFlags } from '../shell/icd-flags.js';

export interface SchemaFlags extends IcdFlags {
  readonly proto?: string;
  readonly type?: string;
}

/** The flags that give a payload's type where discovery does not. */
export function addSchemaFlags(command: Command): Command {
  return addIcdFlags(command, 'take the types of the 1553 topics from this ICD')
    .option('--proto <file>', 'a .proto file that has the type of the payloads')
    .option('--type <name>', 'the message in that file, such as nav.Position');
}
