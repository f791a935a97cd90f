import { loadContender } from '../contenders/contender.js';
import { valuesOf } from '../message.js';
import { STEP } from '../window.js';

/** Checks every message and its order, and reports the count: by default to the parent process. */
export default async function subscriber(settings, report = (count) => process.send(count)) {
  const { check } = valuesOf(settings.bytes);
  let count = 0;
  function onValue(value) {
    try {
      check(value, ++count);
    } catch (error) {
      // Some contenders swallow what a handler throws.
      console.error(error.message);
      process.exit(1);
    }
    if (count % STEP === 0) report(count);
  }
  await (await loadContender(settings)).subscriber(settings, onValue);
  report(0);
}
