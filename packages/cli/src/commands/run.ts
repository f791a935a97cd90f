import type { Command } from 'commander';
import type { RunFlags } from '../run/run.js';
import { examples } from '../shell/flags.js';

export function addRun(program: Command): void {
  program
    .command('run')
    .summary('run a node of adapters, bridges and your own components')
    .description('Run the components of a config file until SIGINT or SIGTERM, or until one of them fails.')
    .argument('<config>', 'a YAML file')
    .option('--check', 'report the mistakes in the config, and connect to nothing')
    .option('--exit-when-done', 'stop once every source has ended')
    .addHelpText(
      'after',
      examples('longeron run node.yaml --check', 'LONGERON_URL=nats://127.0.0.1 longeron run node.yaml'),
    )
    .action(async (config: string, flags: RunFlags) => (await import('../run/run.js')).run(config, flags));
}
