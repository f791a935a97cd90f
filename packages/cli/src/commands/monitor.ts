import { InvalidArgumentError, Option, type Command } from 'commander';
import type { MonitorFlags } from '../monitor/monitor.js';
import { examples, parseCount, urlOption } from '../shell/flags.js';
import { addIcdFlags } from '../shell/icd-flags.js';
import { addSourceFlags, SOURCE_HELP, speedOption } from './source-flags.js';

export function addMonitor(program: Command): void {
  const token = new Option('--token <secret>', 'what the page must give to see any data').env(
    'LONGERON_MONITOR_TOKEN',
  );
  const command = program
    .command('monitor')
    .summary('show topics, values, plots and 1553 traffic in a browser')
    .description(
      'Serves a read-only page that shows a broker, or with a SOURCE shows that and needs no broker.',
    )
    .argument('[source]', SOURCE_HELP)
    .addOption(urlOption());
  addSourceFlags(addIcdFlags(command).addOption(speedOption()))
    .option('--pattern <pattern>', 'watch only these topics, with + for one level and # for the rest')
    .option('--max-topics <n>', 'track at most this many topics (default: 10000)', parseCount)
    .option('--host <address>', 'serve on this address; any but loopback needs a token (default: 127.0.0.1)')
    .option('--port <n>', 'serve on this port (default: 8553, or a free one if that is in use)', parsePort)
    .addOption(token)
    .option('--allow-host <name>', 'also answer to this host name; may be repeated', collect)
    .addHelpText(
      'after',
      examples(
        'longeron monitor sim:',
        'longeron monitor flight.c10 --icd aircraft.yaml',
        'longeron monitor --url mqtt://127.0.0.1:1883',
      ),
    )
    .action(async (source: string | undefined, flags: MonitorFlags) => {
      // LONGERON_URL is there for every command, and says nothing about this one's source.
      const url =
        source !== undefined && command.getOptionValueSource('url') === 'env' ? undefined : flags.url;
      await (await import('../monitor/monitor.js')).monitor(source, { ...flags, url });
    });
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a port from 1 to 65535, or 0 for any free one.');
}

function collect(name: string, names: string[] = []): string[] {
  return [...names, name];
}
