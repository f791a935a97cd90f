import { Command } from 'commander';
import { readFileSync } from 'node:fs';
import { addAsyncapi } from './commands/asyncapi.js';
import { addDecode } from './commands/decode.js';
import { addFeed } from './commands/feed.js';
import { addGen } from './commands/gen.js';
import { addIcd } from './commands/icd.js';
import { addInspect } from './commands/inspect.js';
import { addMonitor } from './commands/monitor.js';
import { addPub } from './commands/pub.js';
import { addRecord } from './commands/record.js';
import { addReplay } from './commands/replay.js';
import { addRequest } from './commands/request.js';
import { addRun } from './commands/run.js';
import { addSimulate } from './commands/simulate.js';
import { addSub } from './commands/sub.js';
import { addTopics } from './commands/topics.js';
import { examples } from './shell/flags.js';
import { printable } from './shell/notices.js';

const GROUPS = {
  'MIL-STD-1553:': [addInspect, addDecode, addFeed, addSimulate, addIcd, addGen],
  'Messages:': [addSub, addPub, addRequest, addTopics, addMonitor, addRecord, addReplay],
  'Operations:': [addRun, addAsyncapi],
};

/** Declares every command. None loads its implementation until it runs. */
export function createProgram(): Command {
  const manifest = readFileSync(new URL('../package.json', import.meta.url), 'utf8');
  const program = new Command('longeron')
    .description('Typed publish/subscribe over memory, MQTT and NATS, with a MIL-STD-1553 adapter.')
    .version((JSON.parse(manifest) as { version: string }).version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(printable(text)) })
    .showHelpAfterError('(add --help for usage)')
    .addHelpText(
      'after',
      examples('longeron monitor sim:', 'longeron decode flight.c10 --icd aircraft.yaml'),
    );
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program);
  }
  return program;
}
