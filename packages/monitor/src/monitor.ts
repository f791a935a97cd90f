import { bytes, topic, type Bus, type Status } from '@longeron/core';
import {
  capabilitiesOf,
  discover,
  KEEPS_EMPTY,
  parseFilterOrPattern,
  transportNameOf,
} from '@longeron/core/internal';
import type { SourceState, StatusAnswer } from './api.js';
import { startServer } from './http/server.js';
import { checkMonitorOptions, DEFAULT_HOST, type MonitorOptions } from './options.js';
import { Plots } from './plots/plots.js';
import { routesOf } from './routes.js';
import { nowMs } from './traffic/rate-meter.js';
import { Readers } from './traffic/readers.js';
import { Traffic } from './traffic/traffic.js';

const CATCH_UP_INTERVAL_MS = 100;

/** A running monitor. */
export interface Monitor extends AsyncDisposable {
  /** The page's address. It never holds the token. */
  readonly url: string;
  /** Says in the page's header what feeds the bus, such as a recording, and whether that has ended. */
  showSource(source: SourceState): void;
  /** Stops serving and listening. The bus stays open. */
  close(): Promise<void>;
}

/**
 * Serves a read-only page that shows a bus: its topics, values, plots and 1553 traffic. Resolves once it hears
 * the bus and the page can be opened.
 *
 * @example const monitor = await startMonitor(bus); console.log(monitor.url);
 */
export async function startMonitor(bus: Bus, options: MonitorOptions = {}): Promise<Monitor> {
  checkMonitorOptions(options);
  const { host = DEFAULT_HOST, port, token, allowedHosts = [], pattern = '#' } = options;
  const payloads = { ...bytes(), [KEEPS_EMPTY]: true };
  const watched = topic(parseFilterOrPattern(pattern), payloads, {
    retain: capabilitiesOf(bus).retain === true,
  });

  const directory = await discover(bus);
  const traffic = new Traffic(new Readers(directory, options.topics ?? []), options.maxTopics ?? 10_000);
  const plots = new Plots(traffic);
  let connection: Status['state'] = 'connected';
  let source: SourceState | undefined;

  // Plots keep up even while no page asks, before the history lets their messages go.
  const timer = setInterval(() => plots.catchUp(), CATCH_UP_INTERVAL_MS);
  const listening = new AbortController();
  const subscription = bus.status$.subscribe(({ state }) => (connection = state));
  subscription.add(directory.changes$.subscribe(() => traffic.schemasChanged()));
  subscription.add(() => {
    clearInterval(timer);
    listening.abort();
    directory.close();
  });

  function status(): StatusAnswer {
    const { reconnects, topics } = bus.stats();
    return {
      connection,
      transport: transportNameOf(bus),
      reconnects,
      pattern: watched.toString(),
      source,
      topics: traffic.topics.size,
      rateHz: traffic.meter.rateHz(nowMs()),
      untracked: traffic.untracked,
      dropped: topics[watched.pattern]?.dropped ?? 0,
    };
  }

  try {
    await bus.listen(watched, (_, message) => traffic.add(message), { signal: listening.signal });
    const routes = routesOf({ status, traffic, plots, directory });
    const server = await startServer(routes, { host, allowedHosts, token }, port);
    let closed: Promise<void> | undefined;
    const close = (): Promise<void> => {
      subscription.unsubscribe();
      return (closed ??= server.close());
    };
    return { url: server.url, showSource: (state) => (source = state), close, [Symbol.asyncDispose]: close };
  } catch (error) {
    subscription.unsubscribe();
    throw error;
  }
}
