import { fileURLToPath } from 'node:url';
import { startProcess } from './program.js';

/** The built command. */
export const commandPath = fileURLToPath(new URL('../../packages/cli/bin/longeron.js', import.meta.url));

const running = new Set();

/**
 * Starts `longeron`, as `startProcess` does, with `listening()` to wait for that line. `env` adds to this
 * process's variables, of which LONGERON_URL is left out.
 */
export function startCommand(args, { env, ...options } = {}) {
  const command = startProcess(process.execPath, [commandPath, ...args], {
    ...options,
    env: { ...process.env, LONGERON_URL: undefined, ...env },
  });
  running.add(command);
  command.child.once('close', () => running.delete(command));
  return Object.assign(command, { listening: async () => (await command.waitFor(/^(listening.*)\n/m))[1] });
}

/** Runs `longeron` to its end, and resolves to `{ status, signal, stdout, stderr }`. */
export function runCommand(args, options = {}) {
  return startCommand(args, { input: '', ...options }).exited;
}

/** Kills the commands that a failed test has left. For `afterEach`. */
export async function stopCommands() {
  await Promise.all([...running].map((command) => command.stop('SIGKILL')));
}
