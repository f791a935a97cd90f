import { fileURLToPath } from 'node:url';
import { startProcess } from '../test/support/program.js';
import { startProxy } from '../test/support/proxy.js';

const CLIENT = fileURLToPath(new URL('client.js', import.meta.url));
const MAX_FAILED_STARTS = 20;

/** A client process behind proxies of its own, which is started again whenever it ends, as a supervisor would. */
export async function startParty(name, { nodes, urlOf }, options, log) {
  const proxies = await Promise.all(nodes.map(startProxy));
  const url = urlOf(proxies.map(({ port }) => `127.0.0.1:${port}`));
  let running;
  let isStopping = false;
  let failedStarts = 0;

  const party = {
    name,
    /** What the process last reported. */
    state: {},
    kills: 0,
    /** Why it ended, each time that it was neither killed nor still starting. */
    crashes: [],
    // An order to a process that has just died is void.
    order: (order) => running.child.send(order, () => {}),
    link(action) {
      for (const proxy of proxies) proxy[action]();
    },
    async stop() {
      isStopping = true;
      await running.stop('SIGKILL');
      await Promise.all(proxies.map((proxy) => proxy.dispose()));
    },
  };

  function start() {
    party.state = {};
    running = startProcess(process.execPath, [CLIENT, JSON.stringify({ ...options, url })], {
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    running.child.on('message', (state) => (party.state = state));
    running.child.stderr.on('data', (text) => log(`${name} says ${text.trim()}`));
    running.exited.then(({ signal, status }) => {
      if (isStopping) return;
      if (signal === 'SIGKILL') party.kills++;
      else if (party.state.status) party.crashes.push(`status ${signal ?? status}`);
      else if (++failedStarts > MAX_FAILED_STARTS) return party.crashes.push('it cannot start');
      start();
    });
  }

  start();
  return party;
}
