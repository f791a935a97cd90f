import { setTimeout as sleep } from 'node:timers/promises';

/** Longer than any broker waits before it delivers again. */
const PATIENCE_MS = 90_000;

export async function until(what, condition, patienceMs = PATIENCE_MS) {
  for (const deadline = Date.now() + patienceMs; !(await condition()); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`waited ${patienceMs / 1000} s in vain until ${what}`);
  }
}

/** Waits until nothing remains, or until what remains has stopped falling. */
export async function whileProgressing(remaining) {
  let [least, deadline] = [Infinity, Infinity];
  for (let now = remaining(); now > 0 && Date.now() < deadline; now = remaining()) {
    if (now < least) [least, deadline] = [now, Date.now() + PATIENCE_MS];
    await sleep(250);
  }
}
