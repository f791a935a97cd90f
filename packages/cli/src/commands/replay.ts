import type { Command } from 'commander';
import type { ReplayFlags } from '../replay/replay.js';
import { parseMoment } from '../replay/moment.js';
import { examples, parseSpeed, urlOption } from '../shell/flags.js';

export function addReplay(program: Command): void {
  program
    .command('replay')
    .summary('publish the messages of an MCAP file')
    .description(
      'Publish a recording with its headers, and announce its schemas, by default at the recorded pace.',
    )
    .argument('<file>', 'an MCAP file')
    .addOption(urlOption())
    .option('--speed <n|max>', 'a multiple of the recorded pace', parseSpeed, 1)
    .option('--topic <pattern>', 'only these topics; may be repeated', (one, others: string[] = []) => [
      ...others,
      one,
    ])
    .option(
      '--from <time>',
      'start at these seconds after the first message, or at this ISO 8601 time',
      parseMoment,
    )
    .option('--to <time>', 'end before this time, written the same way', parseMoment)
    .option('--at-least-once', 'wait until the broker has stored each message')
    .option('--retain', "have the broker keep each topic's last value")
    .addHelpText(
      'after',
      examples(
        'longeron replay flight.mcap --url mqtt://127.0.0.1',
        "longeron replay flight.mcap --topic '1553/decoded/#' --from 60 --to 90 --speed 10",
      ),
    )
    .action(async (file: string, flags: ReplayFlags) =>
      (await import('../replay/replay.js')).replay(file, flags),
    );
}
