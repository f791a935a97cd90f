import { transportNameOf } from '@longeron/core/internal';
import { listening, notice, warn } from '../shell/notices.js';
import { stopSignal } from '../shell/stop-signal.js';
import { describeLosses } from '../shell/with-bus.js';
import { loadConfig } from './load-config.js';
import { createLog } from './log.js';
import { Node } from './node.js';

export interface RunFlags {
  readonly check?: boolean;
  readonly exitWhenDone?: boolean;
}

export async function run(path: string, flags: RunFlags): Promise<void> {
  const config = await loadConfig(path);
  const components = config.components.map(({ name }) => name);
  if (flags.check) {
    config.warnings.forEach(warn);
    return notice(`${path} has no mistakes; it would run ${components.join(', ')}`);
  }

  const log = createLog(config.name, config.log.level);
  for (const warning of config.warnings) log.warn(warning);
  const node = new Node(config, log);
  stopSignal().addEventListener('abort', () => node.stop());
  // The other components still get to drain, which the command's own handler would not allow.
  process.removeAllListeners('uncaughtException').on('uncaughtException', (error) => node.crash(error));
  const http = config.http && (await (await import('./http.js')).serveHttp(config.http, node));

  await node.run({
    listening() {
      const brokers = [...new Set(node.buses.map(({ bus }) => transportNameOf(bus)))];
      listening(`on ${[...brokers, ...(http ? [http.url] : [])].join(', ')}`);
      log.info({ components, brokers, http: http?.url }, 'started');
    },
    sourcesEnded() {
      log.info(`every source has ended${flags.exitWhenDone ? '' : '; the node runs on until it is stopped'}`);
      if (flags.exitWhenDone) node.stop();
    },
  });
  http?.close();

  for (const { name, bus } of node.buses) {
    const losses = describeLosses(bus.stats());
    if (losses) log.warn({ bus: name }, losses);
    // A service that is asked to stop has not failed by what it lost weeks ago, but a single run has.
    if (losses && flags.exitWhenDone) process.exitCode = 1;
  }
  log.info('stopped');
  if (node.failed) process.exitCode = 1;
}
