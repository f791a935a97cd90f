import { fork } from 'node:child_process';

/** Starts one export of a module in trials/ in a new process, so that no contender inherits another's heap or JIT. */
export function startTrial(settings) {
  return fork(new URL('trial.js', import.meta.url), [JSON.stringify(settings)]);
}

/** Resolves to a trial's figures, by name. */
export function runTrial(settings) {
  return new Promise((resolve, reject) => {
    let figures;
    startTrial(settings)
      .on('message', (message) => (figures = message))
      .on('close', (status, signal) => {
        if (status === 0 && figures) resolve(figures);
        else reject(new Error(`this trial ended with ${signal ?? status}: ${JSON.stringify(settings)}`));
      });
  });
}
