import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './free-port.js';
import { startProgram } from './program.js';

/**
 * @typedef {object} Broker
 * @property {string} url
 * @property {number} port
 * @property {string} directory Its working folder, which holds its config, its `files` and its store.
 * @property {string} log What it has written since its last start.
 * @property {(pattern: RegExp) => Promise<RegExpMatchArray>} waitForLog
 * @property {(signal: string) => void} signal Sends a signal, such as SIGHUP, without waiting.
 * @property {(signal?: string) => Promise<void>} stop By SIGTERM, unless told otherwise.
 * @property {() => Promise<void>} start Again, on the same port and store.
 * @property {() => Promise<void>} dispose Ends it and deletes its folder.
 */

/**
 * Starts Mosquitto on a free loopback port. `config` is further lines for its listener, or a function from
 * `{ directory, port }` to them. `files` are contents by name, written to its working folder. It allows
 * anonymous clients unless `config` says otherwise.
 * @returns {Promise<Broker>}
 */
export function startMosquitto({ config = '', files = {}, persistence = false } = {}) {
  return onFreePorts(1, ([port]) =>
    startBroker({
      name: 'mosquitto',
      url: `mqtt://127.0.0.1:${port}`,
      port,
      files,
      ready: /mosquitto version \S+ running/,
      configFor(directory) {
        const extra = linesOf(config, { directory, port });
        const defaults = [
          // Started by root, it would become a user who cannot read the folder.
          process.getuid() === 0 && `user ${userInfo().username}`,
          'allow_anonymous true',
          'set_tcp_nodelay true',
          `persistence ${persistence}`,
          `persistence_location ${directory}/`,
        ].filter((line) => line && !new RegExp(`^\\s*${line.split(' ')[0]}\\s`, 'm').test(extra));
        return [...defaults, `listener ${port} 127.0.0.1`, extra];
      },
    }),
  );
}

/**
 * Starts nats-server on a free loopback port, with JetStream unless `jetstream` is false. `config` and `files`
 * are as for Mosquitto.
 * @returns {Promise<Broker>}
 */
export function startNats(options = {}) {
  return onFreePorts(1, ([port]) => startNatsNode(port, options));
}

/**
 * Starts a JetStream cluster, and resolves once it has a leader. Its `url` names every node. Each of its `nodes`
 * is a Broker with the `name` by which JetStream reports it, and tells clients of no other address.
 */
export function startNatsCluster({ size = 3, ...options } = {}) {
  return onFreePorts(2 * size, async (ports) => {
    const routes = ports.slice(size).map((port) => `nats://127.0.0.1:${port}`);
    const nodes = [];
    const dispose = async () => void (await Promise.all(nodes.map((node) => node.dispose())));
    try {
      for (const [index, port] of ports.slice(0, size).entries()) {
        const name = `node-${index + 1}`;
        const node = await startNatsNode(port, options, [
          `server_name: ${name}`,
          'cluster {',
          'name: test',
          `listen: "127.0.0.1:${ports[size + index]}"`,
          `routes: ${JSON.stringify(routes)}`,
          'no_advertise: true',
          '}',
        ]);
        nodes.push(Object.assign(node, { name }));
      }
      await untilWhole(nodes);
    } catch (error) {
      await dispose();
      throw error;
    }
    return { url: `nats://${nodes.map(({ port }) => `127.0.0.1:${port}`).join(',')}`, nodes, dispose };
  });
}

/** Not every node logs that there is a leader, so this tries a stream on all of them. */
async function untilWhole(nodes) {
  const { connect } = await import('nats');
  const client = await connect({ servers: nodes[0].url });
  try {
    const { streams } = await client.jetstreamManager({ checkAPI: false, timeout: 1000 });
    for (const deadline = Date.now() + 25_000; ; await sleep(100)) {
      try {
        await streams.add({ name: 'PROBE', subjects: ['_probe'], num_replicas: nodes.length });
        return await streams.delete('PROBE');
      } catch (error) {
        if (Date.now() > deadline) throw error;
      }
    }
  } finally {
    await client.close();
  }
}

function startNatsNode(port, { config = '', files = {}, jetstream = true }, clusterLines = []) {
  return startBroker({
    name: 'nats-server',
    url: `nats://127.0.0.1:${port}`,
    port,
    files,
    ready: /Server is ready/,
    configFor: (directory) => [
      `listen: "127.0.0.1:${port}"`,
      jetstream ? `jetstream { store_dir: ${JSON.stringify(directory)} }` : '',
      ...clusterLines,
      linesOf(config, { directory, port }),
    ],
  });
}

function linesOf(config, place) {
  return [typeof config === 'function' ? config(place) : config].flat().join('\n');
}

const isPortTaken = (error) => /address already in use/i.test(error.message);

// Another process can take a port between the check and the broker's start.
async function onFreePorts(count, start) {
  for (let attempt = 1; ; attempt++) {
    const ports = await Promise.all(Array.from({ length: count }, freePort));
    try {
      return await start(ports);
    } catch (error) {
      if (attempt === 5 || !isPortTaken(error)) throw error;
    }
  }
}

async function startBroker({ name, url, port, files, ready, configFor }) {
  const directory = await mkdtemp(join(tmpdir(), `longeron-${name}-`));
  const configPath = join(directory, 'broker.conf');
  let running;

  async function launch() {
    running = startProgram(name, ['-c', configPath], { cwd: directory });
    await running.waitFor(ready);
  }

  const broker = {
    url,
    port,
    directory,
    get log() {
      return running.stderr;
    },
    waitForLog: (pattern) => running.waitFor(pattern),
    signal: (signal) => void running.child.kill(signal),
    stop: async (signal = 'SIGTERM') => void (await running?.stop(signal)),
    async start() {
      if (running.child.exitCode === null && running.child.signalCode === null) return;
      // Another test's search for a free port may hold this one for a moment.
      for (let attempt = 1; ; attempt++) {
        try {
          return await launch();
        } catch (error) {
          if (attempt === 10 || !isPortTaken(error)) throw error;
          await sleep(100);
        }
      }
    },
    async dispose() {
      await broker.stop('SIGKILL');
      await rm(directory, { recursive: true, force: true });
    },
  };

  try {
    const contents = { ...files, 'broker.conf': `${configFor(directory).join('\n')}\n` };
    for (const [file, content] of Object.entries(contents)) {
      await writeFile(join(directory, file), content, { mode: 0o600 });
    }
    await launch();
  } catch (error) {
    await broker.dispose();
    throw error;
  }
  return broker;
}
