import type { Command } from 'commander';
import type { ReplayFlags } from '../replay/replay.js';
import { parseMoment } from '../replay/moment.js';
import { examples, parseSpeed, repeated, urlOption } from '../shell/flags.js';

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
    .option('--pattern <pattern>', 'only these topics; may be repeated', repeated)
    .option(
      '--from <time>',
      'start this long after the first message (seconds, or such as 500ms, 5m or 2h), or at this ISO 8601 time',
      parseMoment,
    )
    .option('--to <time>', 'end before this time, written the same way', parseMoment)
    .option('--at-least-once', 'wait until the broker has stored each message')
    .option('--retain', "have the broker keep each topic's last value")
    .addHelpText(
      'after',
      examples(
        'longeron replay flight.mcap --url mqtt://127.0.0.1',
        "longeron replay flight.mcap --pattern '1553/decoded/#' --from 60 --to 90 --speed 10",
      ),
    )
    .action(async (file: string, flags: ReplayFlags) =>
      (await import('../replay/replay.js')).replay(file, flags),
    );
}
