import type { Command } from 'commander';
import { parseCount, urlOption } from '../shell/flags.js';
import { addSchemaFlags, type SchemaFlags } from './schema-flags.js';

export interface ListenFlags extends SchemaFlags {
  readonly url?: string;
  readonly count?: number;
  readonly group?: string;
  readonly atLeastOnce?: boolean;
  readonly retained: boolean;
}

/** The pattern and flags of a command that listens. */
export function addListenFlags(command: Command): Command {
  command.argument('<pattern>', 'topics, with {name} or + for one level, and {...name} or # for the rest');
  return addSchemaFlags(command.addOption(urlOption()))
    .option('--count <n>', 'end after this many messages', parseCount)
    .option('--group <name>', 'share the messages with the other listeners of this group')
    .option('--at-least-once', 'have the broker keep each message until it has been written')
    .option('--no-retained', "leave out the broker's stored last values");
}
