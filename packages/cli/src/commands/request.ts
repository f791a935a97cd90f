import type { Command } from 'commander';
import type { RequestFlags } from '../request/request.js';
import { examples, parseCount } from '../shell/flags.js';
import { addSendFlags } from './send-flags.js';

export function addRequest(program: Command): void {
  addSendFlags(program.command('request').argument('<service>', "the service's name, with no wildcard"))
    .summary('call a service and print its reply')
    .description(
      'Send a request, and print the reply as a line of JSON. Its server announces the types of both.',
    )
    .option('--proto <file>', 'a .proto file, for a server that announces no types')
    .option('--type <name>', "the request's message in that file")
    .option('--reply-type <name>', "the reply's message in that file")
    .option('--timeout-ms <n>', 'how long to wait for each reply', parseCount, 5000)
    .addHelpText('after', examples(`longeron request radar/self-test '{"level":2}' --url nats://127.0.0.1`))
    .action(async (service: string, value: string | undefined, flags: RequestFlags) =>
      (await import('../request/request.js')).request(service, value, flags),
    );
}
