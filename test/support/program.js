import { spawn } from 'node:child_process';
import { findProgram } from '../../scripts/programs.js';

const MAX_LOG_CHARACTERS = 1 << 26;

/** The `path` and `env` of mosquitto, nats-server, mosquitto_sub, mosquitto_pub, mosquitto_passwd or protoc. */
export function program(name) {
  const found = findProgram(name);
  if (!found) throw new Error(`${name} is missing: run node scripts/ensure-brokers.js`);
  return found;
}

/** Starts one of those programs, as `startProcess` does. */
export function startProgram(name, args, options = {}) {
  const { path, env } = program(name);
  return startProcess(path, args, { env, ...options });
}

/**
 * Starts a process that cannot outlive this one, and collects its output. The options are those of `spawn`,
 * with `input` (written to standard input, which is then closed) and `encoding` of standard output.
 */
export function startProcess(path, args, { input, encoding = 'utf8', ...options } = {}) {
  const child = spawn(path, args, options);
  const output = { stdout: '', stderr: '' };
  const watchers = new Set();
  for (const name of ['stdout', 'stderr']) {
    child[name]?.setEncoding(name === 'stdout' ? encoding : 'utf8').on('data', (text) => {
      if (output[name].length < MAX_LOG_CHARACTERS) output[name] += text;
      for (const watcher of watchers) watcher();
    });
  }
  // The process may end without reading its input, which is for the test to judge.
  child.stdin?.on('error', () => {});
  if (input !== undefined) child.stdin.end(input);
  if (child.pid) endWithThisProcess(child);

  const exited = new Promise((resolve, reject) => {
    child.once('error', reject);
    child.once('close', (status, signal) => resolve({ status, signal, ...output }));
  });

  return {
    child,
    /** Resolves to `{ status, signal, stdout, stderr }`. */
    exited,
    get stdout() {
      return output.stdout;
    },
    get stderr() {
      return output.stderr;
    },
    /** Resolves to the match once the stream matches, and rejects if the process ends first. */
    waitFor(pattern, stream = 'stderr') {
      return new Promise((resolve, reject) => {
        function watcher() {
          const match = output[stream].match(pattern);
          if (!match) return;
          watchers.delete(watcher);
          resolve(match);
        }
        watchers.add(watcher);
        watcher();
        exited.then(({ status, signal, stderr }) => {
          reject(new Error(`${path} ended (${signal ?? status}) before it wrote ${pattern}:\n${stderr}`));
        }, reject);
      });
    },
    /** Signals the process, if it still runs, and waits for its end. */
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

// An exit handler does not run after SIGKILL, but the watchdog's pipe closes however this process ends.
function endWithThisProcess(child) {
  const watchdog = spawn('/bin/sh', ['-c', `read line || kill -9 ${child.pid}`], {
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watchdog.stdin.on('error', () => {});
  child.once('exit', () => watchdog.stdin.end('\n'));
}
